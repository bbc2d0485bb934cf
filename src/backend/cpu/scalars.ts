import type { Dot, Expression, OperationName, Statement } from '../expression.js';
import type { Scalar } from '../operands.js';

/** The twin of the table in ../webgpu/scalar-code.ts. */
const OPERATIONS: Record<OperationName, (a: number, b: number, c: number) => number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0 ? 0 : a / b),
  mod: (a, b) => a % b,
  sqrt: (a) => (a < 0 ? 0 : Math.sqrt(a)),
  abs: Math.abs,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  less: (a, b) => Number(a < b),
  equal: (a, b) => Number(a === b),
  and: (a, b) => Number(a !== 0 && b !== 0),
  or: (a, b) => Number(a !== 0 || b !== 0),
  not: (a) => Number(a === 0),
  choose: (condition, a, b) => (condition !== 0 ? a : b),
  unit: (a) => 2 ** -Math.floor(Math.log2(a)),
  inverseUnit: (a) => (a === 0 ? 0 : 1 / a),
  finite: (a) => Number(Number.isFinite(a)),
};

export type Cells = (key: Scalar | Dot) => Float64Array;

function compileExpression(expression: Expression, cells: Cells): () => number {
  if (typeof expression === 'number') return () => expression;
  if (expression.kind === 'operation') {
    const operate = OPERATIONS[expression.name];
    const [a, b, c] = [0, 1, 2].map((k) => compileExpression(expression.operands[k] ?? 0, cells));
    return () => operate(a(), b(), c());
  }
  const [cell, index] = compilePlace(expression, cells);
  return () => cell[index()];
}

function compilePlace(
  place: Exclude<Expression, number | { kind: 'operation' }>,
  cells: Cells,
): [Float64Array, () => number] {
  return place.kind === 'element'
    ? [cells(place.array), compileExpression(place.index, cells)]
    : [cells(place), () => 0];
}

function compileStatement(statement: Exclude<Statement, { kind: 'tally' }>, cells: Cells): () => void {
  if (statement.kind === 'assign') {
    const [cell, index] = compilePlace(statement.target, cells);
    const value = compileExpression(statement.value, cells);
    return () => {
      cell[index()] = value();
    };
  }
  const body = compileStatements(statement.body, cells);
  if (statement.kind === 'if') {
    const condition = compileExpression(statement.condition, cells);
    return () => {
      if (condition() !== 0) body();
    };
  }
  const index = cells(statement.index);
  const count = compileExpression(statement.count, cells);
  return () => {
    for (index[0] = 0; index[0] < count(); index[0]++) body();
  };
}

export function compileStatements(statements: readonly Statement[], cells: Cells): () => void {
  // The CPU counts traffic as it runs, so it needs no tally.
  const steps = statements
    .filter((statement) => statement.kind !== 'tally')
    .map((step) => compileStatement(step, cells));
  return () => {
    for (const step of steps) step();
  };
}
