import type { Operator } from '../../backend/operands.js';
import { adjacency } from '../../graph/adjacency.js';
import { piecesOf } from '../../graph/partition/pieces.js';
import { csr, range, transpose } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import type { Aggregates } from '../amg/coarsening.js';
import { constants, tentativeBlocks } from '../amg/smoothed/near-nullspace.js';
import type { Setting } from '../definition.js';
import { type CoarseSpace, spaceOf } from './two-level.js';

/** One constant a subdomain (Nicolaides 1987) cannot follow a slope, and iterations still grow with the subdomains. */
const PIECES = 16;

/** The constant of each unknown on each of a few connected pieces of every subdomain. */
export function subdomainSpace({ matrix }: Operator, setting: Setting, previous?: Aggregates): CoarseSpace {
  const { rows, blockRows: size } = matrix;
  const aggregates = previous ?? {
    ...piecesOf(adjacency(matrix), setting.partition?.owner ?? new Int32Array(rows), PIECES),
    isolated: 0,
  };
  const { T } = tentativeBlocks(matrix, aggregates, constants(matrix));
  const P = csr({ rows, cols: aggregates.count, rowPtr: range(rows + 1), colIdx: aggregates.of }, T.values, size);
  const R = transpose(P);
  return { ...spaceOf(P, R, galerkin(R, matrix, P), true, setting), structure: { aggregates } };
}
