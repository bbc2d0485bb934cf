import { levelsOf } from '../preconditioners/table.js';
import type { Problem } from '../setup/job.js';
import { isPlain } from '../setup/serialise.js';
import type { Setup } from '../setup/setup.js';
import type { NumberArray } from '../wasm/argument.js';
import type { Holding } from '../wasm/workspace.js';

/** Below this the values take a few megabytes, which is not worth forming them again for. */
const ENTRIES_WORTH_SHEDDING = 400_000;

/**
 * Frees the values of AMG's transfers and coarse levels, and R's columns, as the CPU packs them, so that the next packed
 * matrix and the vectors take their pages. `update` reads none of them, and whoever else needs them forms them again as
 * `update` does.
 */
export class Shedding {
  hasBegun = false;

  /** `holding` has the set-up. Absent where it is small, or forming it again would call the caller's own code. */
  static of({ plan }: Setup, { entries, options }: Problem, holding: Holding): Shedding | undefined {
    if (plan.type !== 'amg' || entries.values.length < ENTRIES_WORTH_SHEDDING || !isPlain(options)) return undefined;
    const spare = new Set(
      levelsOf(plan).levels.flatMap(({ A, P, R }) => [
        A.matrix.values,
        P.matrix.values,
        R.matrix.values,
        R.matrix.colIdx,
      ]),
    );
    spare.delete(plan.A.matrix.values);
    return new Shedding(spare, holding);
  }

  private constructor(
    private readonly spare: ReadonlySet<NumberArray>,
    private readonly holding: Holding,
  ) {}

  /** `other` has the set-up too. */
  shed(array: NumberArray, other: Holding): void {
    if (!this.spare.has(array)) return;
    this.hasBegun = true;
    for (const holding of [this.holding, other]) holding.letGo(array);
  }
}
