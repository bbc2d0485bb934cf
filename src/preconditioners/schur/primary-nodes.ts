// The primary unknowns may come in nodes, such as a solid's, where the whole matrix has no block size.
import { type Csr, range } from '../../matrix/csr.js';
import { findNodes, orderByNode } from '../../matrix/nodes.js';
import { gather, permute } from '../../matrix/permute.js';
import { propertiesOf } from '../../matrix/properties.js';
import { isRecord } from '../../schema.js';
import type { AmgOptions } from '../amg/options.js';
import type { Choice } from '../definition.js';
import { type Blocks, type Subset, split } from './blocks.js';
import type { Block } from './inner.js';

interface Splitting extends Pick<Block, 'blockSize' | 'properties' | 'choice'> {
  readonly blocks: Blocks;
  /** The number in K of each unknown of A. */
  readonly primaries: Int32Array;
}

/** K has blocks of `given` size. A `choice` of the caller's sees A as it is, unless it has modes, which need nodes. */
export function splitByNode(K: Csr, primary: Subset, constraints: Subset, given: number, choice?: Choice): Splitting {
  const blocks = split(K, primary, constraints);
  const properties = propertiesOf(blocks.A);
  const { coordinates, nearNullspace }: Pick<AmgOptions, 'coordinates' | 'nearNullspace'> = isRecord(choice)
    ? choice
    : {};
  const wantsNodes = !choice || coordinates || nearNullspace?.every(({ length }) => length === blocks.A.rows);
  const inherited = blockSizeOf(primary, given);
  const nodes = inherited === 1 && wantsNodes && findNodes(blocks.A, properties, coordinates !== undefined);
  if (!nodes) return { blocks, primaries: primary.members, blockSize: inherited, properties, choice };
  const order = orderByNode(blocks.A.rows, nodes);
  if (!order) return { blocks, primaries: primary.members, blockSize: nodes.size, properties, choice };
  const primaries = gather(primary.members, order);
  const whole = range(K.rows).map((i) => (primary.places[i] < 0 ? i : primaries[primary.places[i]]));
  const vectors = nearNullspace?.map((v) => gather(Float64Array.from(v), order));
  return {
    blocks: split(permute(K, whole), primary, constraints),
    primaries,
    blockSize: nodes.size,
    choice: vectors ? { ...Object(choice), nearNullspace: vectors } : choice,
  };
}

/** How many primary unknowns each block of the matrix has, if all that have any agree. Else 1. */
function blockSizeOf({ members, places }: Subset, size: number): number {
  if (size === 1) return 1;
  const counts = new Int32Array(places.length / size);
  for (const i of members) counts[Math.floor(i / size)]++;
  const first = counts[Math.floor(members[0] / size)];
  return counts.every((count) => count === 0 || count === first) ? first : 1;
}
