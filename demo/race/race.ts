import { createSolver, type Progress, type SolveResult, type SolverOptions, VcycleError } from 'vcycle';
import type { Problem } from 'vcycle/gallery';
import { byId, element, swatch, tableRow } from '../shell/dom.js';
import { count, duration, scientific } from '../shell/format.js';
import { processorName } from '../shell/gpu.js';
import { logPlot, type Point } from '../shell/plot.js';
import { withProgress } from '../shell/progress.js';
import { Latest } from '../shell/tasks.js';
import { CONTENDERS, type Contender, type Subject } from './contenders.js';

const HEADINGS = ['Preconditioner', 'Iterations', 'Residual', 'Set-up', 'Solve'];
/** Drawing counts towards a contender's time, so it is kept rare. */
const REDRAW_INTERVAL_MS = 150;

interface Lane {
  contender: Contender;
  curve: Point[];
  figures: string[];
  remark?: string;
  processor?: string;
}

/** Solves one system with each contender in turn, so that none slows another, and plots the residuals as they fall. */
export class Race {
  private readonly latest = new Latest();
  private readonly body = element('tbody');
  private readonly notes = element('div', { className: 'small remarks' });
  private readonly plot: (curves: Point[][]) => void;
  private lanes: Lane[] = [];
  private shownAt = 0;

  constructor(private readonly contenders = CONTENDERS) {
    const chart = element('div', { className: 'plot' });
    const head = element('thead', {}, element('tr', {}, ...HEADINGS.map((text) => element('th', {}, text))));
    byId('race').append(
      chart,
      element('div', { className: 'scroll' }, element('table', {}, head, this.body)),
      this.notes,
    );
    this.plot = logPlot(
      chart,
      'relative residual by iteration',
      contenders.map(({ colour }) => colour),
    );
    this.reset();
  }

  /** Stops a race that is under way, and clears the board for the contenders that suit a matrix. */
  reset(subject?: Subject): void {
    this.latest.cancel();
    const entrants = this.contenders.filter(({ suits }) => !suits || (subject && suits(subject)));
    this.lanes = entrants.map((contender) => ({ contender, curve: [], figures: [] }));
    this.show();
  }

  run(problem: Problem, options: SolverOptions): Promise<void> {
    this.reset(problem);
    const { lanes } = this;
    return this.latest.run((signal) =>
      withProgress('Comparing', async (report) => {
        for (const [place, lane] of lanes.entries()) {
          signal.throwIfAborted();
          report(`Solving with ${lane.contender.label}`, place / lanes.length);
          await this.runLane(lane, problem, options, signal).catch((error) => withdraw(lane, error));
          this.show();
        }
      }),
    );
  }

  private async runLane(lane: Lane, { A, b }: Problem, options: SolverOptions, signal: AbortSignal): Promise<void> {
    const onProgress = (progress: Progress): void => {
      if (progress.phase !== 'solve') return;
      if (progress.iterations > (lane.curve.at(-1)?.[0] ?? 0))
        lane.curve.push([progress.iterations, progress.residual]);
      lane.figures = [count(progress.iterations), scientific(progress.residual)];
      if (performance.now() >= this.shownAt + REDRAW_INTERVAL_MS) this.show();
    };
    const solver = await createSolver(A, { ...options, preconditioner: lane.contender.preconditioner, signal });
    try {
      lane.curve = [[0, 1]];
      const result = await solver.solve(b, { signal, onProgress });
      const { backend, adapter } = solver.describe();
      Object.assign(lane, outcome(result), { processor: processorName(backend, adapter) });
    } finally {
      solver.destroy();
    }
  }

  private show(): void {
    const { lanes } = this;
    this.shownAt = performance.now();
    this.plot(this.contenders.map((each) => lanes.find(({ contender }) => contender === each)?.curve ?? []));
    this.body.replaceChildren(...lanes.map(rowOf));
    const processors = new Set(lanes.flatMap(({ processor }) => processor ?? []));
    const notes = [
      ...(lanes.some(({ curve }) => curve.length > 0)
        ? []
        : ['Each solves this same system in turn, starting from zero.']),
      ...[...processors].map(
        (processor) => `Timed on the ${processor}.${processor === 'CPU' ? '' : ' Set-up includes compiling shaders.'}`,
      ),
      ...lanes.flatMap(({ contender, remark }) => (remark ? `${contender.label}: ${remark}` : [])),
    ];
    this.notes.replaceChildren(...notes.map((note) => element('p', {}, note)));
  }
}

function outcome({ history, iterations, residual, converged, status, stats }: SolveResult): Partial<Lane> {
  return {
    curve: history.map((value, iteration) => [iteration, value]),
    figures: [count(iterations), scientific(residual), duration(stats.setupMs), duration(stats.solveMs)],
    remark: [...(converged ? [] : [`did not converge (${status}).`]), ...stats.fallbacks].join(' '),
  };
}

/** A preconditioner that does not suit the matrix drops out, and the others go on. */
function withdraw(lane: Lane, error: unknown): void {
  if (!(error instanceof VcycleError)) throw error;
  lane.remark = error.message;
}

function rowOf({ contender: { label, colour }, figures }: Lane): HTMLElement {
  const name = element('span', {}, swatch(colour), label);
  return tableRow(name, ...HEADINGS.slice(1).map((_, column) => figures[column] ?? '–'));
}
