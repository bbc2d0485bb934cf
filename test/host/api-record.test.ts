// The lines that `npm run check:api` records: an addition must keep them all, and anything else must lose one.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { describeApi } from '../../scripts/api/describe.js';

const RELEASED = `
  interface Ilu { type: 'ilu'; level?: number }
  interface Amg { type: 'amg'; level?: number; smoother?: Ilu | Amg }
  export interface Options { method?: 'cg' | 'gmres'; preconditioner?: Ilu | Amg; rtol?: number }
  export declare class Solver { private state; solve(b: number[]): Promise<{ x: Float64Array }> }
  export declare function create(options?: Options): Solver;
  export {};`;

const folder = mkdtempSync(join(tmpdir(), 'vcycle-'));
afterAll(() => rmSync(folder, { recursive: true }));
const [entry, config] = ['index.d.ts', 'tsconfig.json'].map((name) => join(folder, name));
writeFileSync(config, JSON.stringify({ compilerOptions: { strict: true, lib: ['ES2017'], types: [] } }));

function linesOf(declarations, recorded) {
  writeFileSync(entry, declarations);
  return describeApi({ lib: entry }, recorded, config);
}

const recorded = linesOf(RELEASED, []);
const linesAfter = (before, after) => linesOf(RELEASED.replaceAll(before, after), recorded);

test.each([
  ['renaming a type that is not exported', 'Ilu', 'IncompleteLu'],
  ['renaming a parameter', 'b: number', 'rhs: number'],
  ['a private member', 'private state;', 'private other; protected more: number;'],
  ['reordering a union', "'cg' | 'gmres'", "'gmres' | 'cg'"],
])('%s changes no line', (_name, before, after) => {
  expect(linesAfter(before, after)).toEqual(recorded);
});

test.each([
  ['an option', 'rtol?: number', 'rtol?: number; atol?: number'],
  ['a member of a union', "'cg' |", "'cg' | 'minres' |"],
  ['a variant', 'preconditioner?:', "preconditioner?: { type: 'sor' } |"],
  ['a member of a result', 'x: Float64Array', 'x: Float64Array; residual: number'],
  ['an optional parameter', 'b: number[]', 'b: number[], x0?: number[]'],
  ['a result on a plain ArrayBuffer', 'x: Float64Array', 'x: Float64Array<ArrayBuffer>'],
  ['the export of a type in use', 'interface Ilu', 'export interface Ilu'],
])('%s only adds lines, which are then stable', (_name, before, after) => {
  const lines = linesAfter(before, after);
  expect(lines).toEqual(expect.arrayContaining(recorded));
  expect(lines.length).toBeGreaterThan(recorded.length);
  expect(linesOf(RELEASED.replaceAll(before, after), lines)).toEqual(lines);
});

test.each([
  ["'cg' | 'gmres'", "'cg'", 'lib Options.method?: "gmres"'],
  ["'ilu'; level?: number", "'ilu'", 'lib Options.preconditioner?{ilu}.level?: number'],
  ['rtol?:', 'rtol:', 'lib Options.rtol?: number'],
  ['Float64Array', 'Float32Array', 'lib Solver.solve().x: Float64Array'],
  ['b: number[]', 'b: number[], x0: number[]', 'lib Solver.solve: arity 1'],
  ['export declare class', 'export type { Solver }; declare class', 'lib typeof Solver: object'],
  ['export declare function', 'declare function', 'lib typeof create: function'],
])('to change `%s` into `%s` loses a line', (before, after, line) => {
  expect(recorded).toContain(line);
  expect(linesAfter(before, after)).not.toContain(line);
});
