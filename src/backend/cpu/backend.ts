import { isTooLarge } from '../../errors.js';
import { scaled } from '../../matrix/vectors.js';
import { within } from '../../wasm/scope.js';
import { Holding, Workspace } from '../../wasm/workspace.js';
import { type Backend, destroyedAtWork, type Loading, type Machine, type Meter, type Snapshot } from '../backend.js';
import type { Recording } from '../launch.js';
import type { Scalar, Vector } from '../operands.js';
import { Compiler } from './compiler.js';
import { Memory } from './memory.js';

export const cpuBackend: Backend = {
  name: 'cpu',
  notes: [],
  epsilon: 2 ** -53,
  extendedEpsilon: 2 ** -53,
  async load(recordings, { workspace, mayRound, onPacked } = {}) {
    if (!workspace) return loadIn(new Workspace({ threads: 1 }), recordings, { mayRound });
    // Beside its set-up a machine reuses pages that have been touched, and so takes least memory.
    let isIntact = true;
    const noted: Loading['onPacked'] = (array) => {
      isIntact = false;
      onPacked?.(array);
    };
    try {
      return loadIn(workspace, recordings, { mayRound, onPacked: onPacked && noted }, bytesOfBases(recordings));
    } catch (error) {
      if (!(isIntact && isTooLarge(error))) throw error;
      return loadIn(workspace.another(), recordings, { mayRound });
    }
  },
};

/** A machine in this workspace's arena, which must have `spareBytes` left beside it. */
function loadIn(
  workspace: Workspace,
  recordings: readonly Recording[],
  { mayRound, onPacked }: Loading,
  spareBytes = 0,
): Machine {
  const holding = new Holding(workspace);
  const assertSpare = (): void => holding.arena.assertHolds(holding.arena.allocator.end + spareBytes);
  try {
    assertSpare();
    const machine = new CpuMachine(holding, mayRound).branch(recordings, onPacked);
    assertSpare();
    return machine;
  } catch (error) {
    holding.release();
    throw error;
  }
}

/** The vectors of a basis are allocated only as a solve comes to need them. */
function bytesOfBases(recordings: readonly Recording[]): number {
  const bases = new Set(recordings.flat().flatMap((launch) => (launch.kind === 'basis' ? [launch.basis] : [])));
  return [...bases].reduce(
    (sum, { each, capacity }) => sum + capacity * each.length * Float64Array.BYTES_PER_ELEMENT,
    0,
  );
}

interface Step {
  readonly flag?: Float64Array;
  readonly bytes: number;
  readonly run: () => unknown;
}

/** All that refers to the arena. */
interface Loaded {
  readonly holding: Holding;
  readonly memory: Memory;
  readonly compiler: Compiler;
  readonly programs: Map<Recording, Step[]>;
}

/** Runs recordings on the host's kernels, with vectors and arithmetic in f64. */
class CpuMachine implements Machine {
  readonly meter: Meter = { dispatches: 0, readbacks: 0, bytesMoved: 0 };
  readonly gpuBytes = 0;
  /** Absent once destroyed, when the arena may be another solver's. */
  private loaded?: Loaded;

  constructor(holding: Holding, mayRound: Loading['mayRound']) {
    const memory = new Memory();
    const compiler = within(holding, () => new Compiler(this, memory, holding, mayRound));
    this.loaded = { holding, memory, compiler, programs: new Map() };
  }

  /** Here a scalar is found by its identity, so one machine serves all branches. */
  branch(recordings: readonly Recording[], onPacked?: Loading['onPacked']): Machine {
    const { holding, memory, compiler, programs } = this.usable();
    within(holding, () => {
      // Matrices come first, so that the vectors take the pages that packing has touched and freed.
      compiler.bindMatrices(recordings.flat(), onPacked);
      for (const recording of recordings) {
        const steps = recording.map((launch) => ({
          flag: launch.flag && memory.cell(launch.flag),
          bytes: compiler.traffic(launch),
          run: compiler.compile(launch),
        }));
        programs.set(recording, steps);
      }
    });
    return this;
  }

  write(vector: Vector, values: Float64Array, factor = 1): void {
    scaled(values, factor, this.array(vector));
  }

  set(scalar: Scalar, value: number): void {
    this.usable().memory.cell(scalar)[0] = value;
  }

  async run(recording: Recording, times = 1): Promise<void> {
    const steps = this.usable().programs.get(recording);
    if (!steps) throw new Error('A recording was run that had not been loaded.');
    for (let round = 0; round < times; round++) {
      this.meter.dispatches += steps.length;
      for (const { flag, bytes, run } of steps) {
        if (flag?.[0] === 0) continue;
        this.meter.bytesMoved += bytes;
        const pending = run();
        if (!(pending instanceof Promise)) continue;
        await pending;
        this.assertUsable();
      }
    }
  }

  async read(...vectors: Vector[]): Promise<Snapshot> {
    const { cell } = this.usable().memory;
    return {
      vectors: vectors.map((vector) => this.array(vector).slice()),
      get: (scalar, index = 0) => cell(scalar)[index],
    };
  }

  assertUsable(): void {
    this.usable();
  }

  destroy(): void {
    this.loaded?.holding.release();
    this.loaded = undefined;
  }

  private usable(): Loaded {
    if (!this.loaded) throw destroyedAtWork();
    return this.loaded;
  }

  private array(vector: Vector): Float64Array {
    const { holding, memory } = this.usable();
    return within(holding, () => memory.array(vector));
  }
}
