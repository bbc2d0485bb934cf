// All three entries in one: for a script tag, and for the declarations that they share.
export * from './gallery/index.js';
export * from './grid/index.js';
export * from './index.js';
