// Joins neighbouring launches into one dispatch, where the temporary vectors between them need not be stored.
import { inputsOf, type Launch, type Recording } from '../launch.js';
import type { Vector } from '../operands.js';
import type { Resources } from './job.js';
import type { Memory } from './memory.js';
import { MAX_PORTS, MAX_STEPS, type Port, readBy, type Step, stepsOf, type Tail } from './tail.js';
import { TailConstants } from './tail-constants.js';

/** A launch, and what joining it to others depends on. */
interface Entry {
  readonly launch: Launch;
  readonly steps?: Step[];
  /** For each vector that it overwrites, the number of the last launch that needs those values. */
  readonly neededUntil: Map<Vector, number>;
}

export function join(recording: Recording, { memory, serialSweeps }: Resources): (Launch | Tail)[] {
  const entries = entriesOf(recording, (step) => serialSweeps && TailConstants.of(memory).holds(step));
  return cut(entries, (first) => tailFrom(entries, first) ?? sweepsFromZero(entries, first, memory));
}

/** The steps of all the tails that a recording may have. */
export function stepsInTails(recording: Recording): Step[] {
  const entries = entriesOf(recording, () => true);
  const joined = cut(entries, (first) => tailFrom(entries, first));
  return joined.flatMap((launch) => (launch.kind === 'tail' ? launch.steps : []));
}

/** What takes the place of the launches from some first one up to `end`. */
interface Joined {
  readonly launch: Launch | Tail;
  readonly end: number;
}

function cut(entries: readonly Entry[], joinFrom: (first: number) => Joined | undefined): (Launch | Tail)[] {
  const launches: (Launch | Tail)[] = [];
  for (let first = 0; first < entries.length; ) {
    const { launch, end } = joinFrom(first) ?? { launch: entries[first].launch, end: first + 1 };
    launches.push(launch);
    first = end;
  }
  return launches;
}

/** The longest tail that starts at `first` and can bind its ports. */
function tailFrom(entries: readonly Entry[], first: number): Joined | undefined {
  const { flag } = entries[first].launch;
  let end = first;
  for (let count = 0; end < entries.length; end++) {
    const { steps, launch } = entries[end];
    count += steps?.length ?? 0;
    if (!steps || launch.flag !== flag || count > MAX_STEPS) break;
  }
  for (; end > first + 1; end--) {
    const run = entries.slice(first, end);
    const steps = run.flatMap((entry) => entry.steps ?? []);
    const ports = portsOf(steps, new Map(run.flatMap((entry) => [...entry.neededUntil])), end);
    if (ports.length <= MAX_PORTS) return { launch: { kind: 'tail', flag, steps, ports }, end };
  }
  return undefined;
}

function portsOf(steps: readonly Step[], neededUntil: Entry['neededUntil'], end: number): Port[] {
  const loaded = new Set<Vector>();
  const written = new Set<Vector>();
  for (const step of steps) {
    for (const vector of readBy(step)) if (!written.has(vector)) loaded.add(vector);
    written.add(step.out);
  }
  const stored = new Set([...written].filter((vector) => (neededUntil.get(vector) as number) >= end));
  const vectors = [...new Set([...loaded, ...stored])];
  return vectors.map((vector) => ({ vector, loads: loaded.has(vector), stores: stored.has(vector) }));
}

/** x = s W b and then out = x + t W (b - A x), as one product that forms x as it goes. Only the quad layout can. */
function sweepsFromZero(entries: readonly Entry[], first: number, memory: Memory): Joined | undefined {
  const { launch: start, neededUntil } = entries[first];
  const next = entries[first + 1]?.launch;
  if (start.kind !== 'diagonal' || next?.kind !== 'product' || next.flag !== start.flag) return undefined;
  if (start.scale.scalar) return undefined;
  const continues = next.x === start.out && next.b === start.b && next.W === start.W && start.out !== start.b;
  if (!continues || neededUntil.get(start.out) !== first + 1 || memory.matrix(next.A).layout !== 'quad')
    return undefined;
  return { launch: { ...next, xScale: start.scale }, end: first + 2 };
}

function entriesOf(recording: Recording, isHeld: (step: Step) => boolean): Entry[] {
  const writers = new Map<Vector, Entry>();
  return recording.map((launch, n) => {
    const { reads, overwrites } = accessesOf(launch);
    const steps = [...reads, ...overwrites].some(({ temporary }) => temporary) ? stepsOf(launch) : undefined;
    const entry: Entry = { launch, steps: steps?.every(isHeld) ? steps : undefined, neededUntil: new Map() };
    for (const vector of reads) if (vector.temporary) writers.get(vector)?.neededUntil.set(vector, n);
    for (const vector of overwrites) {
      entry.neededUntil.set(vector, vector.temporary ? n : Number.POSITIVE_INFINITY);
      writers.set(vector, entry);
    }
    return entry;
  });
}

function accessesOf(launch: Launch): { reads: Vector[]; overwrites: Vector[] } {
  const present = (...vectors: (Vector | undefined)[]): Vector[] => vectors.filter((vector) => vector !== undefined);
  switch (launch.kind) {
    case 'product': {
      const { x, b, out, base, scaled, dots } = launch;
      const partners = dots.flatMap((dot) => [dot.a, dot.b]).filter((vector) => vector !== out);
      return { reads: present(x, b, base && launch[base], ...partners), overwrites: present(out, scaled?.out) };
    }
    case 'diagonal':
      return { reads: [launch.b], overwrites: [launch.out] };
    case 'combine':
      return { reads: [...inputsOf(launch)], overwrites: launch.combinations.map(({ out }) => out) };
    default:
      // It is safe to take any other use of a temporary vector for a read.
      return { reads: Object.values(launch).filter((operand) => operand?.temporary), overwrites: [] };
  }
}
