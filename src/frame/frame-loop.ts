import type { BufferBinding } from '../backend/webgpu/bindings.js';
import { onWebGpu } from '../backend/webgpu/commands.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Monitor } from '../monitor.js';
import type { Values } from '../runtime/latest-values.js';
import type { LoadedChain } from '../runtime/loaded-chain.js';
import { type FrameReport, type FrameSettings, FrameSolver } from './frame-solver.js';

/** A solver's frames, which go on while one set-up takes another's place. */
export class FrameLoop {
  /** The number of the last call of `encodeUpdate` on the present set-up, or 0. Its encoder may never be submitted. */
  lastUpdate = 0;
  private lastUpdateRead = 0;
  private overwrite = new AbortController();
  private solver?: FrameSolver;
  private readonly prepared = new WeakMap<LoadedChain, FrameSolver>();
  /** How the last frame of an earlier set-up ended, and the set-ups that are kept until that has been read. */
  private earlierReport?: Promise<FrameReport | undefined>;
  private readonly retired = new Set<LoadedChain>();
  private readonly closing = new AbortController();

  constructor(
    private readonly A: SparseMatrix,
    private chain: LoadedChain,
  ) {}

  /** Aborts once the GPU's copy of the present set-up may hold other values than the host's. */
  get overwritten(): AbortSignal {
    return this.overwrite.signal;
  }

  /** Makes a dynamic set-up ready for frames, ahead of its turn. If that fails, the set-up is closed. */
  async prepare(chain: LoadedChain, monitor: Monitor): Promise<void> {
    const { first } = chain;
    if (!first.setup.system.dynamic || first.selected.backend.name !== 'webgpu') return;
    try {
      this.prepared.set(chain, await first.extend(() => new FrameSolver(first, this.A.assembly).prepare(monitor)));
    } catch (error) {
      chain.close();
      throw error;
    }
  }

  encode(encoder: GPUCommandEncoder, buffers: { b: BufferBinding; x: BufferBinding }, settings: FrameSettings): void {
    this.loadedSolver().encode(encoder, buffers, settings);
  }

  encodeUpdate(encoder: GPUCommandEncoder, values: BufferBinding, call: number): void {
    this.loadedSolver().encodeUpdate(encoder, values, call);
    this.lastUpdate = call;
    this.overwrite.abort();
  }

  async readReport(): Promise<FrameReport | undefined> {
    return (await this.solver?.readReport()) ?? this.earlierReport;
  }

  /** The values that the GPU has as of this call, unless they have been read before. It never rejects. */
  async readValues(): Promise<Values | undefined> {
    const { solver, lastUpdate, A } = this;
    if (!solver || lastUpdate <= this.lastUpdateRead) return undefined;
    this.lastUpdateRead = lastUpdate;
    try {
      const read = await solver.readValues(this.closing.signal);
      return read && { call: read.call, entries: () => A.withValues(read.values).entries };
    } catch (error) {
      return {
        call: lastUpdate,
        entries() {
          throw error;
        },
      };
    }
  }

  /** Asks the GPU whether it has values from a later call, and calls `then` before any other frame can be encoded. */
  async checkUpdatesAfter(call: number, then: (wasUpdated: boolean) => void): Promise<void> {
    for (let asked = call; this.solver && this.lastUpdate > asked; ) {
      asked = this.lastUpdate;
      if ((await this.solver.readLastUpdate()) > call) return then(true);
    }
    then(false);
  }

  /** Sends later frames to `next`, and closes the old set-up. If this throws, nothing has changed. */
  moveTo(next: LoadedChain, keepDeviceValues: boolean): void {
    const { chain, solver } = this;
    const heir = solver && keepDeviceValues ? this.solverFor(next) : undefined;
    if (solver) heir?.inherit(solver);
    this.chain = next;
    this.solver = heir;
    if (!heir) {
      this.lastUpdate = 0;
      this.overwrite = new AbortController();
    }
    if (solver) this.retire(chain, solver);
    else chain.close();
  }

  close(): void {
    this.closing.abort();
    for (const chain of this.retired) chain.close();
  }

  private loadedSolver(): FrameSolver {
    // The work may have moved to the CPU since the last frame.
    onWebGpu(this.chain.first.machine);
    this.solver ??= this.solverFor(this.chain);
    return this.solver;
  }

  private solverFor(chain: LoadedChain): FrameSolver {
    return this.prepared.get(chain) ?? new FrameSolver(chain.first, this.A.assembly);
  }

  /** Nobody waits for this, so no frame can come between a change of set-up and the caller's hearing of it. */
  private retire(chain: LoadedChain, solver: FrameSolver): void {
    const earlier = this.earlierReport;
    solver.copyAwaitedValues();
    this.retired.add(chain);
    this.earlierReport = solver
      .readReport()
      .then((report) => report ?? earlier)
      .finally(() => {
        this.retired.delete(chain);
        chain.close();
      });
    // A fault is reported to whoever asks for the status.
    this.earlierReport.catch(() => {});
  }
}
