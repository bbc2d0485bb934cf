import {
  type Fields,
  flag,
  fraction,
  invalidOption,
  isRecord,
  nonNegative,
  object,
  oneOf,
  positive,
  type Reader,
  whole,
} from '../../../schema.js';

/**
 * The number n(a) that stands for a block: its first or its k-th diagonal entry (from 0), its largest
 * absolute row sum, its Frobenius norm, or 1 for every block that is not zero.
 */
export type BlockNorm =
  | 'first-diagonal'
  | {
      /** The k of the diagonal entry. */
      diagonal: number;
    }
  | 'row-sum'
  | 'frobenius'
  | 'one';

/** Limits that suit a grid: aggregates of diameter^dimension vertices, and at most half as many again. */
export interface AggregationPreset {
  /** The grid's dimension, from 1 to 3. */
  dimension: number;
  /** Vertices along an aggregate's side. `maxDistance` becomes (dimension + 1)(diameter - 1). Default: 2. */
  diameter?: number;
  /** Adds dimension - 1 to `maxDistance`, so that aggregates can stretch along strong couplings. Default: false. */
  anisotropic?: boolean;
}

/** Plain aggregation, whose coarse unknowns are constant on each aggregate. It is the cheapest coarsening to set up. */
export interface AggregationOptions {
  /** Selects this coarsening. */
  type: 'aggregation';
  /**
   * How a coupling c_ij is measured: `'symmetric'` is n(a_ij) n(a_ji) / (n(a_ii) n(a_jj)), and `'unsymmetric'`
   * is n(a_ij) / n(a_ii). A scalar entry of its diagonal's sign is no coupling. Default: `'symmetric'`.
   */
  criterion?: 'symmetric' | 'unsymmetric';
  /** The number n(a) that stands for a block. Default: `'first-diagonal'`. */
  norm?: BlockNorm;
  /** A coupling is strong above this share of its row's largest. Default: 1/3. */
  alpha?: number;
  /** A vertex is isolated if its largest coupling is below this. Default: 1e-5. */
  beta?: number;
  /** An aggregate grows to this size if the other limits allow. Default: 4, or `maxAggregateSize` if that is less. */
  minAggregateSize?: number;
  /** An aggregate is rounded off up to this size. Default: 6, or `minAggregateSize` if that is more. */
  maxAggregateSize?: number;
  /** The greatest diameter of an aggregate, in edges. Default: 2. */
  maxDistance?: number;
  /** While it is built, an aggregate takes no vertex that adds to its neighbouring aggregates beyond this. Default: 15. */
  maxConnectivity?: number;
  /** Leaves isolated vertices off the coarse level. Otherwise they join isolated neighbours. Default: false. */
  skipIsolated?: boolean;
  /** A factor on the prolonged correction, which piecewise constants make too small. Default: 1.6. */
  prolongationDamping?: number;
  /** Other defaults for `minAggregateSize`, `maxAggregateSize` and `maxDistance`. */
  preset?: AggregationPreset;
}

export type Settings = Readonly<Required<Omit<AggregationOptions, 'type' | 'preset'>>>;

const DEFAULTS: Settings = {
  criterion: 'symmetric',
  norm: 'first-diagonal',
  alpha: 1 / 3,
  beta: 1e-5,
  minAggregateSize: 4,
  maxAggregateSize: 6,
  maxDistance: 2,
  maxConnectivity: 15,
  skipIsolated: false,
  prolongationDamping: 1.6,
};

/** An object of options, one of which has no default. */
function objectWith<Options>(key: keyof Fields<Options> & string, fields: Fields<Options>): Reader<Options> {
  return (value, path) => {
    const options = object(fields)(value, path);
    if (options[key] === undefined) throw invalidOption(`Option ${path}.${key} is missing, and has no default.`);
    return options;
  };
}

const readNormName = oneOf(['first-diagonal', 'row-sum', 'frobenius', 'one']);
const readDiagonalNorm = objectWith<{ diagonal: number }>('diagonal', { diagonal: whole(0) });

export const fields: Fields<AggregationOptions> = {
  criterion: oneOf(['symmetric', 'unsymmetric']),
  norm: (value, path) => (isRecord(value) ? readDiagonalNorm : readNormName)(value, path),
  alpha: fraction,
  beta: nonNegative,
  minAggregateSize: whole(1),
  maxAggregateSize: whole(1),
  maxDistance: whole(1),
  maxConnectivity: whole(0),
  skipIsolated: flag,
  prolongationDamping: positive,
  preset: objectWith<AggregationPreset>('dimension', { dimension: whole(1, 3), diameter: whole(2), anisotropic: flag }),
};

/** What the caller gave, then the preset, then the defaults. */
export function settingsOf({ type: _, preset, ...given }: AggregationOptions): Settings {
  const settings = { ...DEFAULTS, ...(preset && presetLimits(preset)), ...given };
  const { minAggregateSize: least, maxAggregateSize: most } = settings;
  if (least <= most) return settings;
  if (given.maxAggregateSize === undefined) return { ...settings, maxAggregateSize: least };
  if (given.minAggregateSize === undefined) return { ...settings, minAggregateSize: most };
  throw invalidOption(`Option minAggregateSize must be at most maxAggregateSize, but they are ${least} and ${most}.`);
}

function presetLimits({ dimension, diameter = 2, anisotropic = false }: AggregationPreset): Partial<Settings> {
  return {
    minAggregateSize: diameter ** dimension,
    maxAggregateSize: Math.floor(1.5 * diameter ** dimension),
    maxDistance: (dimension + 1) * (diameter - 1) + (anisotropic ? dimension - 1 : 0),
  };
}
