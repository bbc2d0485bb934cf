import type { Operator } from '../../backend/operands.js';
import { csr, range, transpose } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import { groupBy } from '../../matrix/groups.js';
import { constants, tentativeBlocks } from '../amg/smoothed/near-nullspace.js';
import type { Setting } from '../definition.js';
import { type CoarseSpace, spaceOf } from './two-level.js';

/** The constant of each unknown on each subdomain's own rows (Nicolaides 1987). */
export function subdomainSpace({ matrix }: Operator, setting: Setting): CoarseSpace {
  const { rows, blockRows: size } = matrix;
  const of = setting.partition?.owner ?? new Int32Array(rows);
  const aggregates = { count: groupBy(of).start.length - 1, of, isolated: 0 };
  const { T } = tentativeBlocks(matrix, aggregates, constants(matrix));
  const P = csr({ rows, cols: aggregates.count, rowPtr: range(rows + 1), colIdx: of }, T.values, size);
  const R = transpose(P);
  return { ...spaceOf(P, R, galerkin(R, matrix, P), true, setting), structure: { aggregates } };
}
