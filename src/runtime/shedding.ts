import { levelsOf } from '../preconditioners/table.js';
import type { Problem } from '../setup/job.js';
import { isPlain } from '../setup/serialise.js';
import type { Setup } from '../setup/setup.js';
import type { Holding } from '../wasm/workspace.js';

/** Below this the values take a few megabytes, which is not worth forming them again for. */
const ENTRIES_WORTH_SHEDDING = 400_000;

/**
 * Frees the values of AMG's transfers and coarse levels as the CPU packs them, so that the next packed matrix and the
 * vectors take their pages. The patterns stay. They are all that `update` needs, and whoever else needs the values
 * forms them again as `update` does.
 */
export class Shedding {
  hasBegun = false;

  /** `holding` has the set-up. Absent where it is small, or forming it again would call the caller's own code. */
  static of({ plan }: Setup, { entries, options }: Problem, holding: Holding): Shedding | undefined {
    if (plan.type !== 'amg' || entries.values.length < ENTRIES_WORTH_SHEDDING || !isPlain(options)) return undefined;
    const spare = new Set(levelsOf(plan).levels.flatMap(({ A, P, R }) => [A, P, R].map(({ matrix }) => matrix.values)));
    spare.delete(plan.A.matrix.values);
    return new Shedding(spare, holding);
  }

  private constructor(
    private readonly spare: ReadonlySet<Float64Array>,
    private readonly holding: Holding,
  ) {}

  /** `other` has the set-up too. */
  shed(values: Float64Array, other: Holding): void {
    if (!this.spare.has(values)) return;
    this.hasBegun = true;
    for (const holding of [this.holding, other]) holding.letGo(values);
  }
}
