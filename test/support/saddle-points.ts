// Saddle points and bordered systems, each as { rows, primaries, entries }: the constraints follow the primary unknowns.

const count = (shape) => shape.reduce((product, n) => product * n, 1);
const moved = (p, axis, by) => p.map((s, d) => (d === axis ? s + by : s));
const indexIn = (shape, p) =>
  p.every((s, d) => s >= 0 && s < shape[d]) ? p.reduceRight((i, s, d) => i * shape[d] + s, 0) : -1;
const pointsOf = (shape) =>
  Array.from({ length: count(shape) }, (_, i) => shape.map((n, d) => Math.floor(i / count(shape.slice(0, d))) % n));
const mirrored = (i, j, value) => [
  [i, j, value],
  [j, i, value],
];

/** Upwind convection and diffusion on a grid whose first unknown is `start`. `wall` is a missing neighbour's weight. */
function transport(shape, start, { diffusion = 1, wind = 0, mass = () => 0, wall = 1 }) {
  return pointsOf(shape).flatMap((p, k) => {
    const entries = [[start + k, start + k, mass(p)]];
    for (const axis of shape.keys()) {
      const across = axis === 0 ? 1 : 0;
      const speed = wind * (axis === 0 ? 1 : -1) * ((2 * p[across] + 1) / shape[across] - 1);
      for (const side of [-1, 1]) {
        const j = indexIn(shape, moved(p, axis, side));
        const weight = diffusion + Math.max(0, -side * speed);
        entries.push([start + k, start + k, j < 0 ? wall * weight : weight]);
        if (j >= 0 && weight !== 0) entries.push([start + k, start + j, -weight]);
      }
    }
    return entries;
  });
}

/** Flow in a closed box on a staggered grid: Stokes, with `mass` Brinkman or Darcy, with `wind` Oseen, with `seepage` Biot. */
export function staggeredFlow(cells, { seepage = 0, ...momentum } = {}) {
  const faces = cells.map((_, d) => moved(cells, d, -1));
  const startOf = (d) => faces.slice(0, d).reduce((sum, shape) => sum + count(shape), 0);
  const primaries = startOf(cells.length);
  const entries = faces.flatMap((shape, d) => [
    ...transport(shape, startOf(d), momentum),
    ...pointsOf(shape).flatMap((p, k) => [
      ...mirrored(startOf(d) + k, primaries + indexIn(cells, p), -1),
      ...mirrored(startOf(d) + k, primaries + indexIn(cells, moved(p, d, 1)), 1),
    ]),
  ]);
  const C = seepage ? transport(cells, primaries, { diffusion: -seepage, wall: 0 }) : [];
  return { rows: primaries + count(cells), primaries, entries: entries.concat(C) };
}

/** Polynomials on (0, 1), by their coefficients. */
const SHAPES = {
  1: [
    [1, -1],
    [0, 1],
  ],
  2: [
    [1, -3, 2],
    [0, 4, -4],
    [0, -1, 2],
  ],
};
const slope = (p) => p.slice(1).map((c, k) => c * (k + 1));
const integral = (p, q) => p.reduce((sum, c, k) => sum + q.reduce((part, e, l) => part + (c * e) / (k + l + 1), 0), 0);

/**
 * Stokes on squares or cubes with linear pressures, and identity rows on the walls. Velocities of degree 2 are
 * Taylor-Hood elements, and those of degree 1 get the stabilisation of Brezzi and Pitkäranta.
 */
export function stokesElements(cells, degree, wind = 0) {
  const spaceOf = (order) => ({
    order,
    nodes: cells.map((n) => order * n + 1),
    local: pointsOf(cells.map(() => order + 1)),
  });
  const [velocity, pressure] = [spaceOf(degree), spaceOf(1)];
  const each = count(velocity.nodes);
  const primaries = cells.length * each;
  const onWall = pointsOf(velocity.nodes).map((p) => p.some((s, d) => s === 0 || s === velocity.nodes[d] - 1));
  const isPrescribed = (i) => i < primaries && onWall[i % each];
  const entries = Array.from({ length: primaries }, (_, i) => [i, i, 1]).filter(([i]) => isPrescribed(i));
  /** The integrals of the two spaces' functions, each differentiated along its axis, or not for -1. */
  function assemble(test, testAxis, trial, trialAxis, visit) {
    const factor = ({ order }, p, d, axis) => (d === axis ? slope(SHAPES[order][p[d]]) : SHAPES[order][p[d]]);
    const numbers = ({ order, nodes }, p) =>
      pointsOf(cells).map((cell) =>
        indexIn(
          nodes,
          p.map((s, d) => s + order * cell[d]),
        ),
      );
    const trials = trial.local.map((q) => [q, numbers(trial, q)]);
    for (const p of test.local) {
      const rows = numbers(test, p);
      for (const [q, columns] of trials) {
        const value = count(
          cells.map((_, d) => integral(factor(test, p, d, testAxis), factor(trial, q, d, trialAxis))),
        );
        for (const [cell, i] of rows.entries())
          entries.push(...visit(i, columns[cell], value).filter(([row]) => !isPrescribed(row)));
      }
    }
  }
  for (const d of cells.keys()) {
    assemble(velocity, d, velocity, d, (i, j, value) => cells.map((_, c) => [c * each + i, c * each + j, value]));
    if (wind)
      assemble(velocity, -1, velocity, d, (i, j, value) =>
        cells.map((_, c) => [c * each + i, c * each + j, (wind * value) / (1 + d)]),
      );
    assemble(pressure, -1, velocity, d, (i, j, value) => mirrored(primaries + i, d * each + j, -value));
    if (degree === 1)
      assemble(pressure, d, pressure, d, (i, j, value) => [[primaries + i, primaries + j, -value / 12]]);
  }
  return { rows: primaries + count(pressure.nodes), primaries, entries };
}

/** Two floating grids: multipliers hold one side of the first, and tie its other side to the second. */
export function tiedGrids(shape) {
  const [n, width] = [count(shape), shape[0]];
  const sides = n / width;
  const ties = Array.from({ length: sides }, (_, k) => [
    ...mirrored(2 * n + k, k * width, 1),
    ...mirrored(2 * n + sides + k, (k + 1) * width - 1, 1),
    ...mirrored(2 * n + sides + k, n + k * width, -1),
  ]);
  const grids = [0, n].flatMap((start) => transport(shape, start, { wall: 0 }));
  return { rows: 2 * n + 2 * sides, primaries: 2 * n, entries: grids.concat(ties.flat()) };
}

export const diffusion = (shape, options = {}) => ({
  rows: count(shape),
  primaries: count(shape),
  entries: transport(shape, 0, options),
});

/** `size` more unknowns, with `row(k, j)` and `column(k, i)` against the system's, and `corner` on their diagonal. */
export function bordered({ rows, primaries, entries }, size, row, column = row, corner = 0) {
  const border = Array.from({ length: size * rows }, (_, e) => [Math.floor(e / rows), e % rows]).flatMap(([k, i]) => [
    [rows + k, i, row(k, i)],
    [i, rows + k, column(k, i)],
    [rows + k, rows + k, i === 0 ? corner : 0],
  ]);
  return { rows: rows + size, primaries, entries: entries.concat(border.filter(([, , value]) => value !== 0)) };
}

export const withMeanPressure = (flow) => bordered(flow, 1, (_, i) => Number(i >= flow.primaries) / flow.rows);

export const negated = (system) => ({ ...system, entries: system.entries.map(([i, j, value]) => [i, j, -value]) });

/** The same system with its constraints spread evenly among the other unknowns. */
export function interleaved({ rows, primaries, entries }) {
  const position = (i) => (i < primaries ? i / primaries : (i - primaries) / (rows - primaries));
  const order = Array.from({ length: rows }, (_, i) => i).sort((i, j) => position(i) - position(j));
  const places = new Int32Array(rows);
  for (const [place, i] of order.entries()) places[i] = place;
  return { rows, primaries, entries: entries.map(([i, j, value]) => [places[i], places[j], value]) };
}
