// One solve's way up the ladder. It starts at the bottom every time, so no solve depends on those before it.
import { VcycleError } from '../errors.js';
import type { Engine } from './engine.js';
import type { Judge, Verdict } from './judge.js';
import { counted } from './messages.js';
import type { Watch } from './options.js';
import { PATIENCE } from './policy.js';
import { atFloor, type Course, type Ending, refine } from './refine.js';
import type { Placement, Stage, Stages } from './stages.js';

export interface Attempt extends Ending {
  readonly engine: Engine;
}

const PLACES: Record<Placement, string> = {
  'back end': '',
  mixed: ', with the method in f64 on the CPU',
  host: ', all in f64 on the CPU',
};

/** Where rounding x to f64 leaves more than this of b, x is huge, and may be no solution at all. */
const SUSPECT_FLOOR = 1e-4;

export class Climb {
  private readonly attempts: Attempt[] = [];
  /** What became of the last attempt, until the next is known. */
  private setback?: string;

  constructor(
    private readonly stages: Stages,
    private readonly judge: Judge,
    private readonly first: Verdict,
    private readonly course: Course,
    private readonly watch: Watch,
    /** Collects each change of plan, with its reason. */
    private readonly fallbacks: string[],
  ) {}

  async run(): Promise<Attempt> {
    const { stages, watch, attempts } = this;
    for (let stage: Stage | undefined = stages.first; stage; ) {
      if (await this.tryStage(stage)) return this.outcome();
      const next: Stage | VcycleError | undefined = await stages.after(stage, watch);
      if (next instanceof VcycleError)
        this.fallbacks.push(`No stronger preconditioner could be set up: ${next.message}`);
      else if (next && next.setup !== stage.setup) this.fallbacks.push(...next.setup.refusals);
      stage = next instanceof VcycleError ? undefined : next;
    }
    const [hopeful] = attempts
      .filter(({ forecast }) => forecast !== undefined)
      .sort((a, b) => Number(a.forecast) - Number(b.forecast) || 0);
    if (hopeful) await this.attempt(hopeful.engine, ' again, to the end', Number.POSITIVE_INFINITY);
    return this.outcome();
  }

  /** Whether the solve is over. A stage that fails in f32 is tried in f64, unless it is merely slow. */
  private async tryStage(stage: Stage): Promise<boolean> {
    const { stages, course } = this;
    const placements: Placement[] = stages.backend.name === 'webgpu' ? ['back end', 'mixed', 'host'] : ['back end'];
    for (const placement of placements) {
      const mayStall = stage.others.length > 0 && stage.method.value.name === 'fgmres';
      const left = mayStall ? course.maxIterations - course.norms.length : Number.POSITIVE_INFINITY;
      const engine = await stages.engine(stage, placement, this.watch);
      const { status, verdict, forecast } = await this.attempt(
        engine,
        PLACES[placement],
        stage.setup.rung.isLast ? left : PATIENCE,
      );
      if (forecast !== undefined) return false;
      const finished =
        status === 'converged' || status === 'inconsistent' || course.norms.length >= course.maxIterations;
      if (finished || (atFloor(verdict) && !this.isSuspect(verdict))) return true;
    }
    return false;
  }

  private async attempt(engine: Engine, place: string, patience: number): Promise<Attempt> {
    const { course, attempts } = this;
    const name = `${engine.method.name} with ${engine.prepared.plan.summary}`;
    if (this.setback) this.fallbacks.push(`${this.setback}, so the solve went on by ${name}${place}.`);
    const before = course.norms.length;
    const sound = attempts.map(({ verdict }) => verdict).filter((verdict) => !this.isSuspect(verdict));
    const from = sound.reduce((best, verdict) => (verdict.size < best.size ? verdict : best), this.first);
    const attempt = { ...(await refine(engine, this.judge, from, course, patience)), engine };
    const fate = attempt.forecast === undefined ? `ended as '${attempt.status}'` : 'was too slow';
    this.setback = `${name} ${fate} after ${counted(course.norms.length - before, 'iteration')}`;
    attempts.push(attempt);
    return attempt;
  }

  /** The last attempt, with the best iterate of all unless its own settles the matter. */
  private outcome(): Attempt {
    const last = this.attempts[this.attempts.length - 1];
    if (last.status === 'converged' || last.status === 'inconsistent') return last;
    const verdict = this.attempts.reduce(
      (best, { verdict }) => (verdict.size < best.size ? verdict : best),
      last.verdict,
    );
    return { ...last, verdict };
  }

  private isSuspect({ floor }: Verdict): boolean {
    return floor > SUSPECT_FLOOR * this.first.residual + this.first.floor;
  }
}
