import type { Meter } from '../backend/backend.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import type { CustomPlan } from '../preconditioners/custom.js';
import { type Attempt, Climb } from './climb.js';
import type { Engine } from './engine.js';
import { Judge, type Verdict } from './judge.js';
import { explain } from './messages.js';
import type { SolverOptions, Tolerances, Watch } from './options.js';
import { pauser, throwIfAborted } from './patience.js';
import type { Course } from './refine.js';
import type { SolveResult, SolveStats } from './result.js';
import { retreat, type SelectedBackend, selectBackend } from './select-backend.js';
import { runSetup } from './setup/background.js';
import { jobFor, type Problem, type Stage, Stages } from './stages.js';
import { checkMatrix } from './system.js';

export interface Request extends Required<Tolerances>, Watch {
  readonly b: Float64Array;
  readonly x0?: Float64Array;
}

export interface Opening extends Watch {
  /** A session on the same pattern, whose pattern work is kept. */
  readonly previous?: Session;
}

/** A solver's state for one set of matrix values. An update makes a new one, so a refused update changes nothing. */
export class Session {
  /** The first choice, on the back end. */
  engine!: Engine;
  private times!: Pick<SolveStats, 'setupMs' | 'hostSetupMs'>;

  static async of(A: SparseMatrix, options: SolverOptions, watch: Watch): Promise<Session> {
    const selected = await selectBackend(options, checkMatrix(A));
    return Session.open({ entries: A.entries, blockSize: A.blockSize, options }, selected, watch);
  }

  static async open(problem: Problem, selected: SelectedBackend, opening: Opening): Promise<Session> {
    const began = performance.now();
    const last = opening.previous?.stages.first.setup;
    const previous = last && { prepared: last.prepared, rung: last.rung };
    const setup = await runSetup({ ...jobFor(problem, selected.backend), previous }, opening);
    const hostSetupMs = performance.now() - began;
    const session = new Session(problem, selected, new Stages(problem, selected.backend, setup));
    await session.load(opening).catch((error) => session.retreat(error, opening));
    session.times = { setupMs: performance.now() - began, hostSetupMs };
    return session;
  }

  private constructor(
    readonly problem: Problem,
    public selected: SelectedBackend,
    private stages: Stages,
  ) {}

  async solve(request: Request): Promise<SolveResult> {
    const { b, x0, signal } = request;
    throwIfAborted(signal);
    const began = performance.now();
    const { system, plan } = this.engine.prepared;
    const judge = new Judge(system, b, request);
    const { object: own } = plan as Partial<CustomPlan>;
    let first = judge.begin(x0);
    if (own?.pre) {
      await own.pre(first.x, b.slice());
      first = judge.begin(copyFinite('x after pre', first.x, b.length));
    }
    const course = courseOf(request, judge, first);
    const fallbacks = [...this.stages.first.setup.refusals];
    const climb = (): Promise<Attempt> => new Climb(this.stages, judge, first, course, request, fallbacks).run();
    let ending = await climb().catch(async (error) => {
      await this.retreat(error, request);
      return climb();
    });
    if (own?.post) {
      await own.post(ending.verdict.x);
      const verdict = judge.assess(copyFinite('x after post', ending.verdict.x, b.length));
      const status = verdict.converged ? 'converged' : ending.status === 'converged' ? 'stagnated' : ending.status;
      ending = { ...ending, verdict, status };
    }
    const { engine, status, verdict } = ending;
    return {
      x: verdict.x,
      converged: status === 'converged',
      status,
      message: explain(ending, judge, course.norms.length),
      iterations: course.norms.length,
      residual: judge.relative(verdict.residual),
      history: [first.residual, ...course.norms].map(judge.relative),
      stats: {
        backend: engine.backend.name,
        method: engine.method.name,
        preconditioner: engine.prepared.plan.type,
        fallbacks: this.selected.retreated ? [this.selected.reason, ...fallbacks] : fallbacks,
        ...this.times,
        solveMs: performance.now() - began,
        ...course.meter,
        gpuBytes: this.stages.gpuBytes,
      },
    };
  }

  /** The first choice of preconditioner and method. */
  get first(): Stage {
    return this.stages.first;
  }

  close(): void {
    this.stages.close();
  }

  private async load(watch: Watch): Promise<void> {
    this.engine = await this.stages.engine(this.stages.first, 'back end', watch);
  }

  /** Moves to the CPU for good, if the back end was our choice and the fault is the GPU's. Else it throws the error. */
  private async retreat(error: unknown, watch: Watch): Promise<void> {
    this.selected = retreat(this.selected, error);
    this.stages.close();
    this.stages = new Stages(this.problem, this.selected.backend, this.stages.first.setup);
    await this.load(watch);
  }
}

function courseOf({ maxIterations, signal, onProgress }: Request, judge: Judge, first: Verdict): Course {
  const norms: number[] = [];
  const meter: Meter = { dispatches: 0, readbacks: 0, bytesMoved: 0 };
  const pause = pauser(signal);
  return {
    norms,
    meter,
    maxIterations,
    watched: !!(signal || onProgress),
    report() {
      onProgress?.({
        phase: 'solve',
        iterations: norms.length,
        residual: judge.relative(norms.at(-1) ?? first.residual),
      });
      return pause();
    },
  };
}
