import type { Operator } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import type { Csr } from '../../matrix/csr.js';
import type { Fields } from '../../schema.js';
import type { Jacobi } from '../relaxation/spectrum.js';
import type { SpectrumRefresh } from '../relaxation/spectrum-refresh.js';

/** The aggregate of a vertex that is left off the coarse level. */
export const NONE = -1;

export interface Aggregates {
  readonly count: number;
  /** Each block row's aggregate, or NONE. */
  readonly of: Int32Array;
  /** How many vertices had no strong coupling. */
  readonly isolated: number;
}

/** Vectors that A nearly annihilates: `count` numbers for each scalar row. */
export interface NearNullspace {
  readonly count: number;
  readonly values: Float64Array;
}

/** A level that is to be coarsened. */
export interface Fine {
  /** Whether the transfers must serve values in which other rows are pinned. */
  readonly dynamic?: boolean;
  /** That of the level above. */
  readonly finer?: Structure;
  /** Whether the structure was made from earlier values. */
  readonly isUpdate?: boolean;
  readonly A: Csr;
  readonly depth: number;
  readonly definite: boolean;
  /** With `parts` where some part's constant is a null vector. */
  readonly singular?: { readonly parts?: Int32Array };
  /** Each block row's subdomain. No aggregate may span two. */
  readonly owner?: Int32Array;
  /** Absent for the constant of each unknown in a block. */
  readonly nearNullspace?: NearNullspace;
  /** Whether the finer level was coarsened in another scaling, whose error this level's relaxation must mend. */
  readonly isRescaled?: boolean;
  /** Where the structure must serve any values: a scalar matrix on A's pattern, to be analysed in A's place. */
  readonly model?: Csr;
}

/** What a coarsening decides from a level's first values, and keeps for later ones. */
export interface Structure {
  readonly aggregates: Aggregates;
  /** Whether the finest level has entries of their diagonal's sign, where the coarsening asks. */
  readonly isOpposed?: boolean;
}

export interface Transfer {
  readonly P: Csr;
  readonly R: Csr;
  /** R A P, where the coarsening has a quicker way to it than the general product. */
  readonly coarse?: Csr;
  /** A factor on the prolonged correction. Default: 1. */
  readonly damping?: number;
  /** Where the coarsening needed it, which spares the level's smoother the same work. */
  readonly jacobi?: Jacobi;
  /** The coarse level's. */
  readonly nearNullspace?: NearNullspace;
  /** Whether P prolongs a relaxed vector in place of the constant. */
  readonly isRescaled?: boolean;
}

/** A level as its coarsening left it. */
export interface Coarsened<Own extends Structure = Structure, Made extends Transfer = Transfer> {
  readonly A: Operator;
  readonly structure: Own;
  readonly transfer: Made;
}

export interface Coarsening<Options, Own extends Structure, Made extends Transfer = Transfer> {
  readonly summary: string;
  readonly fields: Fields<Options>;
  /** Whether a partition shapes its transfers. */
  readonly followsPartition: boolean;
  /** Whether `transfer` follows the values, so that rows may become Dirichlet rows, and it can work from a model. */
  readonly servesOtherValues: boolean;
  analyse(fine: Fine, options: Options): Own;
  transfer(fine: Fine, structure: Own, options: Options): Made;
  /** Where P can be made to fill the coarse level less: the operator complexity to keep within, and the way to do so. */
  readonly cap?: {
    complexity(options: Options): number;
    /** The same structure with at most `longest` entries in a row of P. */
    thin(fine: Fine, structure: Own, longest: number): Own;
  };
  /** Records the value work of `transfer` for new values on the GPU. Without it, P and R stay as they are. */
  refresh?(level: Coarsened<Own, Made>, refresher: Refresher, spectra: SpectrumRefresh): void;
}
