/** The kinds of cell, as a stencil's vector holds them. */
export const FREE: f64 = 0;
export const SOLID: f64 = 2;
