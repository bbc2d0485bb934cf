// Small systems of every awkward kind, with options drawn at random.
import { sparseTimes } from './dense.js';
import { edge, fromEntries } from './matrices.js';
import { randomIntegers, randomVector } from './random.js';

function dice(seed) {
  const below = randomIntegers(Math.imul(seed, 0x9e3779b1) | 1);
  const pick = (...choices) => choices[below(choices.length)];
  return { below, pick, real: () => below(2 ** 20) / 2 ** 19 - 1, maybe: (options) => (below(3) === 0 ? options : {}) };
}

/** Edges of a grid, a chain or a random graph, which need not be connected. */
function edgesOf(n, { below, pick }) {
  const side = Math.ceil(Math.sqrt(n));
  const from = pick(
    (i) => [i + 1, i + side],
    (i) => [i + 1],
    () => [below(n), below(n)],
    () => [below(2 * n)],
    (i) => [0, i + 1],
    () => [n - 1],
  );
  return Array.from({ length: n }, (_, i) =>
    from(i)
      .filter((j) => j < n && j !== i)
      .map((j) => [i, j]),
  ).flat();
}

const KINDS = {
  definite: (n, laplacian, { real }) => [...laplacian, ...diagonal(n, () => 10 ** (4 * real() - 4))],
  singular: (_n, laplacian) => laplacian,
  indefinite: (n, laplacian, { real }) => [...laplacian, ...diagonal(n, () => 3 * real() - 1)],
  transport: (n, laplacian, { real }) => [
    ...laplacian.map(([i, j, v]) => [i, j, i < j ? v * Math.abs(real()) : v]),
    ...diagonal(n, () => 0.01),
  ],
  nonsymmetric: (_n, laplacian, { real }) => laplacian.map(([i, j]) => [i, j, real()]),
  saddle: (n, laplacian) => [...laplacian, ...diagonal(n, () => 0.1)].filter(([i, j]) => i % 3 > 0 || j % 3 > 0),
  pinned: (n, laplacian, { pick }) => {
    const penalty = pick(1, 1e30);
    return [...laplacian.filter(([i]) => i % 7 > 0 || penalty > 1), ...diagonal(n, (i) => (i % 7 > 0 ? 0 : penalty))];
  },
  penalised: (n, laplacian, { real }) => {
    const penalty = 10 ** (16 + 14 * real());
    return [...laplacian, ...diagonal(n, (i) => (i % 5 > 0 ? 0.05 : penalty))];
  },
  // Every third row fixes its unknown, but for a faint tie to a later such row, whose own unknown may be huge.
  'pinned to each other': (n, laplacian, { pick }) => [
    ...laplacian.filter(([i]) => i % 3 > 0),
    ...diagonal(n, (i) => (i % 3 > 0 ? 0.5 : pick(1, 1e-13))).flatMap(([i, j, v]) =>
      i % 3 === 0 && i + 3 < n
        ? [
            [i, j, v],
            [i, i + 3, 1e-13 * v],
          ]
        : [[i, j, v]],
    ),
  ],
  dominant: (n, laplacian) => [...laplacian, ...laplacian.filter(([i, j]) => i === j), ...diagonal(n, () => 1)],
};

const diagonal = (n, value) => Array.from({ length: n }, (_, i) => [i, i, value(i)]);

function preconditionerOf(random, depth = 0) {
  const { pick, maybe, below } = random;
  const ordering = () => maybe({ ordering: pick('natural', 'red-black', 'red-black-spheres') });
  const simple = [
    () => pick('none', 'spai0', 'direct', 'ilut', 'dilu', 'chebyshev'),
    () => ({ type: 'jacobi', ...maybe({ l1: true }), ...maybe({ sweeps: 3, omega: pick(0.5, 3) }) }),
    () => ({ type: pick('sor', 'ssor', 'gauss-seidel'), ...maybe({ omega: pick(0.7, 1.9) }), ...ordering() }),
    () => ({
      type: 'ilu',
      fill: below(3),
      ...maybe({ modified: pick('row-sum', 'signed', 'absolute', 'positive') }),
      ...maybe({ triangularSweeps: 2 }),
      ...ordering(),
    }),
  ];
  const inner = () => preconditionerOf(random, 1);
  const amg = () => ({
    type: 'amg',
    coarsenTarget: pick(1, 10, 50),
    coarsening: pick('smoothed-aggregation', 'aggregation', 'classical'),
    ...maybe({ cycle: pick('W', 'F', 'K', 'additive'), maxLevels: 4 }),
    ...maybe({ smoother: inner() }),
  });
  const nested = [amg, amg, () => ({ type: 'schwarz', local: inner() }), () => pick('two-level', 'cpr', 'krylov')];
  return pick(...simple, ...(depth === 0 ? nested : []))();
}

export function randomSystem(seed) {
  const random = dice(seed);
  const { below, pick, real, maybe } = random;
  const blockSize = pick(1, 1, 1, 2, 3);
  const n = blockSize * pick(1 + below(6), 5 + below(60), Math.ceil((320 + below(400)) / blockSize));
  const kind = pick(...Object.keys(KINDS));
  const contrast = pick(0, 0, 1, 5);
  const laplacian = edgesOf(n, random).flatMap(([i, j]) => edge(i, j, 10 ** (contrast * real())));
  const [spread, overall] = [pick(0, 0, 0, 3, 10, 12), pick(1, 1, -1, 1e-30, 1e30, 1e150)];
  const rowScales = Array.from({ length: n }, () => 10 ** (spread * real()));
  const columnScales = pick(
    rowScales,
    rowScales.map(() => 1),
    rowScales.map(() => 10 ** (spread * real())),
  );
  const entries = KINDS[kind](n, laplacian, random).map(([i, j, v]) => [
    i,
    j,
    overall * (rowScales[i] * columnScales[j]) * v,
  ]);
  const A = fromEntries(n, entries, blockSize);
  const size = pick(1, 1, 1e-30, 1e30);
  const b = pick(randomVector(n, seed), sparseTimes(A, randomVector(n, seed))).map((v) => size * v);
  const options = {
    ...(below(2) ? { preconditioner: preconditionerOf(random) } : {}),
    ...maybe({ method: pick('cg', 'fcg', 'bicgstab', 'gmres', 'fgmres', 'minres', 'richardson') }),
    ...maybe({ rtol: pick(1e-2, 1e-5, 1e-12, 1e-15, 0) }),
    ...maybe({ x0: randomVector(n, seed + 1).map((v) => v * pick(1, 1e12)) }),
    ...(below(6) ? {} : { nullspace: pick('none', 'constant') }),
    ...(below(5) ? {} : { partitions: 1 + below(5), overlap: below(3) }),
    maxIterations: pick(0, 3, 60, 150, 150, 150),
  };
  return { kind, A, b, options: below(4) === 0 ? { maxIterations: 1000 } : options };
}
