// Translates scalar statements to WGSL, for shaders/scalars.wgsl.
import type { Dot, Expression, OperationName, Statement } from '../expression.js';
import { memo } from '../memo.js';
import type { Scalar } from '../operands.js';
import type { Settings } from './template.js';

/** The twin of the table in ../cpu/scalars.ts. */
const OPERATIONS: Record<OperationName, (a: string, b: string, c: string) => string> = {
  add: (a, b) => `(${a} + ${b})`,
  sub: (a, b) => `(${a} - ${b})`,
  mul: (a, b) => `(${a} * ${b})`,
  div: (a, b) => `divide(${a}, ${b})`,
  mod: (a, b) => `f32(u32(${a}) % u32(${b}))`,
  sqrt: (a) => `root(${a})`,
  abs: (a) => `abs(${a})`,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
  less: (a, b) => `f32((${a}) < (${b}))`,
  equal: (a, b) => `f32(${a} == ${b})`,
  and: (a, b) => `f32(${a} != 0.0 && ${b} != 0.0)`,
  or: (a, b) => `f32(${a} != 0.0 || ${b} != 0.0)`,
  not: (a) => `f32(${a} == 0.0)`,
  choose: (condition, a, b) => `select(${b}, ${a}, ${condition} != 0.0)`,
  unit: (a) => `unit(${a})`,
  inverseUnit: (a) => `inverseUnit(${a})`,
  finite: (a) => `f32(finite(${a}))`,
};

/** The run of partial sums that one launch leaves, and which of its four sums a dot product is. */
export interface Partials {
  readonly run: { readonly start: number; readonly end: number };
  readonly component: number;
}

export interface ScalarPlaces {
  slot(scalar: Scalar): number;
  partials(dot: Dot): Partials;
  /** The running total of guarded traffic, and what the launches under one flag add to it. */
  readonly traffic: Scalar;
  trafficUnder(flag: Scalar): Scalar;
}

export function scalarCode(
  statements: readonly Statement[],
  places: ScalarPlaces,
): { settings: Settings; table: number[] } {
  const runs: Partials['run'][] = [];
  const scalars: Scalar[] = [];
  const runIndex = memo((run: Partials['run']) => runs.push(run) - 1);
  const scalarIndex = memo((scalar: Scalar) => scalars.push(scalar) - 1);
  const slot = (scalar: Scalar): string => `table(FIRST_SLOT + ${scalarIndex(scalar)}u)`;

  function expression(value: Expression): string {
    if (typeof value === 'number') return `(${value}f)`;
    switch (value.kind) {
      case 'scalar':
        return `scalars[${slot(value)}]`;
      case 'element':
        return `scalars[${slot(value.array)} + u32(${expression(value.index)})]`;
      case 'dot': {
        const { run, component } = places.partials(value);
        return `sum${runIndex(run)}[${component}]`;
      }
      case 'operation': {
        const [a, b, c] = value.operands.map(expression);
        return OPERATIONS[value.name](a, b, c);
      }
    }
  }

  function statement(step: Statement): string {
    switch (step.kind) {
      case 'assign':
        return `${expression(step.target)} = ${expression(step.value)};`;
      case 'if':
        return `if (${expression(step.condition)} != 0.0) {\n${block(step.body)}\n}`;
      case 'repeat': {
        const index = expression(step.index);
        return `for (${index} = 0.0; ${index} < ${expression(step.count)}; ${index} += 1.0) {\n${block(step.body)}\n}`;
      }
      case 'tally':
        return `${expression(places.traffic)} += ${expression(step.flag)} * ${expression(places.trafficUnder(step.flag))};`;
    }
  }

  const block = (body: readonly Statement[]): string => body.map(statement).join('\n');
  const code = block(statements);
  const table = [...runs.flatMap(({ start, end }) => [start, end]), 0, ...scalars.map((scalar) => places.slot(scalar))];
  return { settings: { statements: code, sums: runs.length, tableQuads: Math.ceil(table.length / 4) }, table };
}
