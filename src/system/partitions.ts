import { show } from '../errors.js';
import { adjacency } from '../graph/adjacency.js';
import type { Partition } from '../graph/index-sets.js';
import { partition } from '../graph/partition/partition.js';
import type { Csr } from '../matrix/csr.js';
import { isArray, MAX_INDEX } from '../matrix/validate.js';
import type { Plan } from '../preconditioners/definition.js';
import { type Fields, invalidOption, whole } from '../schema.js';

/** How the matrix is split into subdomains. */
export interface PartitionOptions {
  /** A number of subdomains, or each block row's owner. Default: one. A matrix too large for a buffer is split anyway. */
  partitions?: number | ArrayLike<number>;
  /** The layers of rows by which each subdomain reaches into its neighbours. Default: 1. */
  overlap?: number;
}

export const PARTITION_FIELDS: Fields<PartitionOptions> = {
  partitions(value, path) {
    if (!isArray(value)) return whole(1)(value, path);
    for (let i = 0; i < value.length; i++) {
      if (Number.isInteger(value[i]) && value[i] >= 0 && value[i] <= MAX_INDEX) continue;
      throw invalidOption(
        `Option ${path}[${i}] is ${show(value[i])}, but the number of a subdomain is a whole number, at least 0.`,
      );
    }
    return Int32Array.from(value);
  },
  overlap: whole(0),
};

/** The subdomains, numbered without gaps. Absent where there is only one. */
export function partitionOf(A: Csr, { partitions = 1, overlap = 1 }: PartitionOptions): Partition | undefined {
  if (partitions === 1) return undefined;
  if (typeof partitions !== 'number' && partitions.length !== A.rows) {
    throw invalidOption(
      `Option partitions has length ${partitions.length}, but it needs a subdomain for each of ${A.rows} block rows.`,
    );
  }
  const given =
    typeof partitions === 'number'
      ? partition(adjacency(A), Math.min(partitions, Math.max(A.rows, 1)))
      : Int32Array.from(partitions);
  const numbers = new Map([...new Set(given)].sort((a, b) => a - b).map((label, k) => [label, k]));
  return numbers.size > 1 ? { owner: given.map((label) => numbers.get(label) as number), overlap } : undefined;
}

/** Says which of these options have no effect. They are no errors, since a program may pass them to any preconditioner. */
export function notesOnPartitions(options: PartitionOptions, partition: Partition | undefined, plan: Plan): string[] {
  if (partition && !plan.partitioned)
    return [`Option partitions has no effect: this preconditioner (${plan.summary}) does not work in subdomains.`];
  if (options.overlap === undefined || plan.overlapping) return [];
  const cause = partition
    ? `this preconditioner (${plan.summary}) does not use the overlap of its subdomains`
    : 'it needs the option partitions, with more than one subdomain';
  return [`Option overlap has no effect: ${cause}.`];
}
