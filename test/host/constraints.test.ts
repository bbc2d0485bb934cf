import { expect, test } from 'vitest';
import { operatorsOf as recordedOperators } from '../../src/backend/launch.js';
import { vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { propertiesOf } from '../../src/matrix/properties.js';
import { findConstraints } from '../../src/preconditioners/schur/constraints.js';
import { build, operatorsOf } from '../../src/preconditioners/table.js';
import { setUpPreconditioner } from '../../src/setup/setup.js';
import { analyse } from '../../src/system/system.js';
import { withScratch } from '../../src/wasm/scope.js';
import { edge, fromEntries } from '../support/matrices.js';
import {
  bordered,
  diffusion,
  negated,
  staggeredFlow,
  stokesElements,
  tiedGrids,
  withMeanPressure,
} from '../support/saddle-points.js';
import { upTo } from '../support/systems.js';

const csrOf = ({ rows, entries }) => fromEntries(rows, entries).entries;
const found = (system) => findConstraints(csrOf(system), propertiesOf(csrOf(system)));
const grid = diffusion([20, 20]);
const stokes = staggeredFlow([12, 12]);
const changed = (system, change) => ({ ...system, entries: system.entries.map((entry) => change(...entry)) });

const SYSTEMS = [
  ['saddle', 'Stokes flow', stokes],
  ['saddle', 'Oseen flow', staggeredFlow([12, 12], { wind: 20 })],
  ['saddle', 'negated constraints', changed(stokes, (i, j, v) => [i, j, i < stokes.primaries ? v : -v])],
  ['saddle', 'negated, stabilised elements', negated(stokesElements([8, 8], 1))],
  ['saddle', 'ties', tiedGrids([20, 20])],
  ['saddle', 'a zero mean pressure', withMeanPressure(stokes)],
  ['border', 'a zero mean', bordered(diffusion([20, 20], { wall: 0 }), 1, () => 1)],
  ['border', 'a definite matrix', bordered(grid, 2, (k, i) => Math.cos(k * i), undefined, 1e4)],
  [
    'border',
    'a dense column',
    bordered(
      grid,
      1,
      (_, i) => Number(i === 7),
      () => 1,
      1,
    ),
  ],
];

test.each(SYSTEMS)('a %s is found in %s', (kind, _name, system) => {
  expect(found(system)).toEqual({ kind, constraints: Int32Array.from(upTo(system.rows).slice(system.primaries)) });
});

test.each([
  ['a definite matrix', grid],
  ['one with some rows negated', changed(grid, (i, j, v) => [i, j, i % 3 ? v : -v])],
  ['one with its rows out of order', changed(grid, (i, j, v) => [i < 100 ? (i + 50) % 100 : i, j, v])],
  ['an indefinite one with a weak diagonal', changed(grid, (i, j, v) => [i, j, i === j ? (i % 3) / 10 : v])],
  [
    'a network whose hubs tail off',
    { rows: 3000, entries: upTo(2999).flatMap((k) => edge(k + 1, Math.floor((k + 1) * ((k * 0.618) % 1) ** 6))) },
  ],
])('nothing is found in %s', (_name, system) => {
  expect(found(system)).toBeUndefined();
});

test.each(SYSTEMS)('the operators that schur lists are those of its recording: a %s, %s', (_kind, _name, system) => {
  for (const form of ['triangular', 'diagonal'] as const) {
    const { plan } = withScratch(() =>
      setUpPreconditioner(analyse(csrOf(system), 1, {}), { type: 'schur', form }, {}, () => {}),
    );
    const [b, x] = ['b', 'x'].map((name) => vector(name, system.rows));
    const recorded = new Set(recordedOperators([record((ops) => build(plan).apply(ops, b, x))]));
    const listed = operatorsOf(plan);
    expect([...recorded].filter((used) => !listed.has(used))).toHaveLength(0);
    expect(listed.size).toBe(recorded.size);
  }
});
