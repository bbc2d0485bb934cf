import type { Definition, Plan } from './definition.js';

/** No preconditioner. */
export interface NoneOptions {
  /** Selects this preconditioner. */
  type: 'none';
}

export const none: Definition<NoneOptions, Plan> = {
  fields: () => ({}),
  setUp: () => ({ summary: 'none', symmetric: true, ignoresScale: true }),
  build: () => ({ apply: (ops, b, x) => ops.copy(b, x) }),
  operators: () => [],
  refresh() {},
};
