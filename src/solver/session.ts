import type { Meter } from '../backend/backend.js';
import { cpuBackend } from '../backend/cpu/backend.js';
import type { Csr } from '../matrix/csr.js';
import { copyFinite } from '../matrix/validate.js';
import type { CustomPlan } from '../preconditioners/custom.js';
import { type Description, describe } from './description.js';
import { Engine } from './engine.js';
import { Judge } from './judge.js';
import { explain } from './messages.js';
import type { SolveOptions, SolverOptions, Tolerances } from './options.js';
import { breather, throwIfAborted } from './patience.js';
import { chooseMethod, choosePreconditioner } from './policy.js';
import { atFloor, type Course, type Ending, refine } from './refine.js';
import type { SolveResult, SolveStats } from './result.js';
import type { SelectedBackend } from './select-backend.js';
import { prepare, systemOf } from './system.js';

export interface Request extends Required<Tolerances>, Pick<SolveOptions, 'signal' | 'onProgress'> {
  readonly b: Float64Array;
  readonly x0?: Float64Array;
}

/** A solver's state for one set of matrix values. An update makes a new one, so a refused update changes nothing. */
export class Session {
  private onHost?: Engine;

  static async open(
    entries: Csr,
    blockSize: number,
    options: SolverOptions,
    selected: SelectedBackend,
    previous?: Session,
  ): Promise<Session> {
    const began = performance.now();
    const system = systemOf(entries, blockSize, options.nullspace ?? 'auto');
    const preconditioner = choosePreconditioner(system, options);
    const prepared = prepare(system, preconditioner.value, options, previous?.engine.prepared);
    const method = chooseMethod(system, prepared.plan, options);
    const hostMs = performance.now() - began;
    const engine = await Engine.load(prepared, method.value, selected.backend);
    const reasons = { backend: selected.reason, method: method.reason, preconditioner: preconditioner.reason };
    return new Session(engine, reasons, {
      setupMs: performance.now() - began,
      hostSetupMs: hostMs,
    });
  }

  private constructor(
    readonly engine: Engine,
    private readonly reasons: Description['reasons'],
    private readonly times: Pick<SolveStats, 'setupMs' | 'hostSetupMs'>,
  ) {}

  async solve(request: Request): Promise<SolveResult> {
    const { b, x0, signal, onProgress, maxIterations } = request;
    throwIfAborted(signal);
    const began = performance.now();
    const judge = new Judge(this.engine.prepared.system, b, request);
    const { object: own } = this.engine.prepared.plan as Partial<CustomPlan>;
    let first = judge.begin(x0);
    if (own?.pre) {
      await own.pre(first.x, b.slice());
      first = judge.begin(copyFinite('x after pre', first.x, b.length));
    }
    const norms: number[] = [];
    const breathe = breather();
    const course: Course = {
      norms,
      maxIterations,
      watched: !!(signal || onProgress),
      async report() {
        onProgress?.({
          phase: 'solve',
          iterations: norms.length,
          residual: judge.relative(norms.at(-1) ?? first.residual),
        });
        await breathe();
        throwIfAborted(signal);
      },
    };
    const before = this.meter();
    const fallbacks: string[] = [];
    let { engine } = this;
    let ending = await refine(engine, judge, first, course);
    if (engine.backend.name === 'webgpu' && isPastF32(ending)) {
      fallbacks.push(`The iteration in f32 ended as '${ending.status}', so it moved to f64 on the CPU.`);
      this.onHost ??= await Engine.load(engine.prepared, engine.method, cpuBackend);
      engine = this.onHost;
      ending = await refine(engine, judge, ending.verdict, course);
    }
    if (own?.post) {
      await own.post(ending.verdict.x);
      const verdict = judge.assess(copyFinite('x after post', ending.verdict.x, b.length));
      ending = {
        verdict,
        status: verdict.converged ? 'converged' : ending.status === 'converged' ? 'stagnated' : ending.status,
      };
    }
    const after = this.meter();
    return {
      x: ending.verdict.x,
      converged: ending.status === 'converged',
      status: ending.status,
      message: explain(ending, judge, norms.length),
      iterations: norms.length,
      residual: judge.relative(ending.verdict.residual),
      history: [first.residual, ...norms].map(judge.relative),
      stats: {
        backend: engine.backend.name,
        method: engine.method.name,
        preconditioner: engine.prepared.plan.type,
        fallbacks,
        ...this.times,
        solveMs: performance.now() - began,
        dispatches: after.dispatches - before.dispatches,
        readbacks: after.readbacks - before.readbacks,
        bytesMoved: after.bytesMoved - before.bytesMoved,
        gpuBytes: this.engine.machine.gpuBytes,
      },
    };
  }

  describe(): Description {
    return describe(this.engine.backend, this.engine.prepared, this.reasons, this.engine.method.name);
  }

  close(): void {
    this.engine.machine.destroy();
    this.onHost?.machine.destroy();
  }

  private meter(): Meter {
    const total = (key: keyof Meter): number => this.engine.machine.meter[key] + (this.onHost?.machine.meter[key] ?? 0);
    return { dispatches: total('dispatches'), readbacks: total('readbacks'), bytesMoved: total('bytesMoved') };
  }
}

function isPastF32({ status, verdict }: Ending): boolean {
  return (status === 'stagnated' || status === 'breakdown' || status === 'diverged') && !atFloor(verdict);
}
