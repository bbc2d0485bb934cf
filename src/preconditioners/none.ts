import type { Definition, Plan } from './definition.js';

export interface NoneOptions {
  type: 'none';
}

interface NonePlan extends Plan {
  readonly factor: number;
}

export const none: Definition<NoneOptions, NonePlan> = {
  fields: () => ({}),
  setUp: (_A, _options, { scale }) => ({ summary: 'none', symmetric: true, factor: 1 / scale }),
  build: ({ factor }) => ({ apply: (ops, b, x) => ops.combine(x, [factor, b]) }),
};
