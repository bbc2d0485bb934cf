import type { Dot } from '../expression.js';
import { memo } from '../memo.js';
import { type Scalar, scalar, TRAFFIC } from '../operands.js';
import type { Partials, ScalarPlaces } from './scalar-code.js';

/** Always 1: the flag of a launch that has none, and the scalar of a constant coefficient. */
export const ONE = scalar('one');

/** This many scalars fill the 256 bytes that a binding's offset must be a multiple of. */
const PAGE = 64;

/** The bytes of the page of scalars that holds a slot. */
export const pageOf = (slot: number): { offset: number; size: number } => ({
  offset: 4 * (slot - (slot % PAGE)),
  size: 4 * PAGE,
});

/** Hands out places in a machine's buffer of scalars and in its buffer of partial sums. */
export class Slots implements ScalarPlaces {
  readonly traffic = TRAFFIC;
  /** Counts read-backs, so that a stale or empty one is noticed. */
  readonly epoch = scalar('epoch');
  readonly trafficUnder = memo((_flag: Scalar) => scalar('guarded traffic'));
  partialCount = 0;
  private count = 0;
  private readonly slots = new Map<Scalar, number>();
  private readonly initial = new Map<Scalar, number>([[ONE, 1]]);
  private readonly dots = new Map<Dot, Partials>();

  /** `inSoftware` says that the adapter emulates a GPU, and is better served by few partial sums. */
  constructor(readonly inSoftware = false) {
    for (const fixed of [ONE, this.traffic, this.epoch]) this.slot(fixed);
  }

  slot(scalar: Scalar = ONE): number {
    if (!this.slots.has(scalar)) {
      this.slots.set(scalar, this.count);
      this.count += scalar.length;
    }
    return this.slots.get(scalar) as number;
  }

  /** The slot of a scalar that some launch uses. */
  find(scalar: Scalar): number | undefined {
    return this.slots.get(scalar);
  }

  /** Looks scalars up in a copy of their buffer. One that no launch uses is 0. */
  reader(values: Float32Array): (scalar: Scalar, index?: number) => number {
    return (scalar, index = 0) => values[(this.find(scalar) ?? Number.NaN) + index] ?? 0;
  }

  /** Reserves a run of partial sums, which are those of `dots`, and returns its start. */
  reserve(count: number, dots: readonly Dot[] = []): number {
    const run = { start: this.partialCount, end: this.partialCount + count };
    for (const [component, dot] of dots.entries()) this.dots.set(dot, { run, component });
    this.partialCount = run.end;
    return run.start;
  }

  partials(dot: Dot): Partials {
    return this.dots.get(dot) as Partials;
  }

  addTraffic(flag: Scalar, bytes: number): void {
    const total = this.trafficUnder(flag);
    this.initial.set(total, (this.initial.get(total) ?? 0) + bytes);
  }

  initialValues(): Float32Array {
    for (const scalar of this.initial.keys()) this.slot(scalar);
    const values = new Float32Array(PAGE * Math.ceil(this.count / PAGE));
    for (const [scalar, value] of this.initial) values[this.slot(scalar)] = value;
    return values;
  }
}
