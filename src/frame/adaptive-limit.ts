import type { Scalar } from '../backend/operands.js';
import type { WebGpuMachine } from '../backend/webgpu/machine.js';
import { ScalarLog } from '../backend/webgpu/scalar-log.js';
import { OUTCOMES } from '../krylov/iteration.js';

/** What a frame dispatches when nothing is known about it. */
export const ENCODED_ITERATIONS = 20;
/** A scene that never converges must not hold the GPU for long. */
const MOST_ITERATIONS = 320;
/** The needs of a steady scene differ by one from frame to frame. With this spare, at most two are wasted. */
const SPARE = 1;
/** So many reads are remembered, since easy and hard solves may take turns. */
const MEMORY = 4;
/** Skipped iterations are cheap beside a frame that misses its tolerance, so the limit rises steeply. */
const GROWTH = 4;
/** A GPU runs two or three frames behind the page. If it is further behind, a later read brings the news. */
const MOST_READS = 4;

/** The scalars in which an iteration leaves its count of steps, and its index in `OUTCOMES`. */
export interface IterationGauges {
  readonly iterations: Scalar;
  readonly outcome: Scalar;
}

/** `maxIterations: 'adaptive'`: as many as the latest frames needed, learnt by reads that nobody waits for. */
export class AdaptiveLimit {
  private limit = ENCODED_ITERATIONS;
  /** The most iterations of any frame, for each of the latest reads. */
  private recent: number[] = [];
  private readonly logs = new WeakMap<WebGpuMachine, ScalarLog>();
  private readonly due = new Set<ScalarLog>();
  private reads = 0;

  constructor(private readonly most = MOST_ITERATIONS) {}

  get value(): number {
    return Math.min(this.limit, this.most);
  }

  /** To be called once a frame on `machine` has been put into the encoder. */
  watch(encoder: GPUCommandEncoder, machine: WebGpuMachine, { iterations, outcome }: IterationGauges): void {
    const log = this.logs.get(machine) ?? new ScalarLog(machine, [iterations, outcome]);
    this.logs.set(machine, log);
    log.append(encoder);
    // A fault sticks to the machine, and the caller's next call reports it.
    if (!this.due.has(log) && this.reads < MOST_READS) this.read(log).catch(() => {});
  }

  private async read(log: ScalarLog): Promise<void> {
    this.reads++;
    try {
      // The caller submits before they next await. A frame that comes later still is seen by the next read.
      this.due.add(log);
      await undefined;
      this.due.delete(log);
      this.learn(await log.take());
    } finally {
      this.reads--;
    }
  }

  private learn(frames: readonly number[][]): void {
    if (frames.length === 0) return;
    this.recent = [...this.recent, Math.max(...frames.map(([iterations]) => iterations))].slice(-MEMORY);
    const cutShort = frames.filter(([, outcome]) => OUTCOMES[outcome] === 'max-iterations');
    const raised = cutShort.map(([iterations]) => Math.max(ENCODED_ITERATIONS, GROWTH * iterations));
    this.limit = Math.max(Math.max(...this.recent) + SPARE, ...raised);
  }
}
