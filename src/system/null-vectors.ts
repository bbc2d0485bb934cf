// Null vectors that an iteration runs into. Where A is singular and b is outside its range, a correction grows without
// bound along one, until it is all that is left of it.
import { type Csr, diagonal } from '../matrix/csr.js';
import { multiplyVector } from '../matrix/multiply.js';
import { looksDefinite } from '../matrix/properties.js';
import { termSizes } from '../matrix/residual.js';
import { dot, largest, norm, scaled, unitScale } from '../matrix/vectors.js';
import type { System } from './system.js';

export interface NullVector {
  /** Of norm 1. */
  readonly v: Float64Array;
  /** Present where it surely is a left null vector: the residual along it. Else it only suggests that A is singular. */
  readonly inconsistency?: number;
}

/** A v this small beside its terms is worth a closer look. */
const SUSPECT = 1e-5;
/** An energy v A v this small beside its terms is less than the rounding of A's entries can make. */
const NO_ENERGY = 2 ** -50;
/** Rounding to f32 gives a null vector up to this much energy. It is rough, so sweeps of l1 Jacobi take it out. */
const ROUNDED_ENERGY = 1e-13;
const MOST_SMOOTHING_SWEEPS = 12;

/** The direction of a correction, if it looks like a null vector along which r has more than `tolerance`. */
export function asNullVector(
  { entries, properties, rowWeights }: System,
  correction: Float64Array,
  r: Float64Array,
  tolerance: number,
): NullVector | undefined {
  const size = norm(correction);
  if (!(size > 0 && Number.isFinite(size))) return undefined;
  const v = scaled(correction, 1 / size);
  const terms = termSizes(entries, v);
  const image = multiplyVector(entries, v);
  if (!(norm(image) <= SUSPECT * norm(terms))) return undefined;
  if (rowWeights || !looksDefinite(properties)) return { v };
  // The energy does not change with the units of the unknowns, and is second order in the error of v.
  const energyTerms = dot(v.map(Math.abs), terms);
  const energy = (): number => Math.abs(dot(v, image)) / energyTerms;
  if (energy() > ROUNDED_ENERGY) return undefined;
  const d = diagonal(entries);
  const rowSizes = termSizes(entries, new Float64Array(v.length).fill(1));
  for (let sweep = 0; sweep < MOST_SMOOTHING_SWEEPS && energy() > NO_ENERGY; sweep++) {
    for (let i = 0; i < v.length; i++) if (d[i] !== 0) v[i] -= (Math.sign(d[i]) * image[i]) / rowSizes[i];
    multiplyVector(entries, v, image);
  }
  const isNull = energy() <= NO_ENERGY;
  const inconsistency = Math.abs(dot(v, r));
  // The error of v alone puts about this much of r along it.
  const doubt = Math.sqrt(NO_ENERGY) * norm(r);
  return isNull && inconsistency > Math.max(tolerance, doubt) ? { v, inconsistency } : undefined;
}

/** Entries this small beside the largest are taken for the zeros that a solve could not quite reach. */
const NEGLIGIBLE = 1e-11;
const NULL_IN_EACH_ROW = 1e-11;

/** Whether A is singular but for a tiny relative change in each entry, with v as witness (Oettli and Prager 1964). */
export function provesSingular(A: Csr, v: Float64Array): boolean {
  const most = largest(v);
  const trimmed = v.map((entry) => (Math.abs(entry) > NEGLIGIBLE * most ? unitScale(most) * entry : 0));
  const terms = termSizes(A, trimmed);
  return most > 0 && multiplyVector(A, trimmed).every((entry, i) => Math.abs(entry) <= NULL_IN_EACH_ROW * terms[i]);
}
