import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readMatrixMarket, readVector, SparseMatrix } from 'vcycle';
import { aniso2d, convdiff2d, elasticity3d, jump3d, neumann2d, poisson2d, poisson3d, spe10 } from 'vcycle/gallery';
import { HARD_CASES } from './cases/index.js';
import { biharmonicProblem, readObj, smoothingProblem, subdivide } from './mesh.js';
import { SCENES } from './scenes.js';

/**
 * @typedef {object} System
 * @property {import('vcycle').SparseMatrix} A
 * @property {Float64Array} b
 * @property {Float64Array} [coordinates]
 * @property {number} rtol
 * @property {number} dimension Sets the size of DUNE's aggregates.
 * @property {boolean} useCg Whether the peers use CG, or else BiCGStab.
 *
 * @typedef {object} Problem
 * @property {string} name
 * @property {boolean} [isScene] Whether the system is only the first of a simulation's frames.
 * @property {boolean} [isFactorised] Whether it is sized for a factorisation, and serves only that section.
 * @property {boolean} [isHard] Whether it is one of the hard cases, which serve only their own sections.
 * @property {(size?: number) => System | Promise<System>} load A gallery problem takes another size before scaling.
 */

const DEFAULTS = { rtol: 1e-8, dimension: 2, useCg: true };
const SPE10_LAYERS = 85;
/** At full size. Each halves the edges, as doubling a grid's side does. */
const SUBDIVISIONS = 4;

const GALLERY = {
  poisson2d: { make: poisson2d, size: 1024 },
  poisson3d: { make: poisson3d, size: 100, dimension: 3 },
  aniso2d: { make: aniso2d, size: 512 },
  // The contrast of 1e6 puts a true residual of 1e-8 out of the reach of f64.
  jump3d: { make: jump3d, size: 64, dimension: 3, rtol: 1e-6 },
  neumann2d: { make: neumann2d, size: 512 },
  convdiff2d: { make: convdiff2d, size: 512, useCg: false },
  elasticity3d: { make: elasticity3d, size: 20, dimension: 3 },
};

const FACTORISED_ON_MESH = {
  smoothing: { make: smoothingProblem, times: 2 },
  'smoothing-fine': { make: smoothingProblem, times: 3 },
  biharmonic: { make: biharmonicProblem, times: 2 },
};
const FACTORISED_ON_GRID = {
  'poisson3d-small': { make: poisson3d, size: 36 },
  'elasticity3d-small': { make: elasticity3d, size: 10 },
};
export const FACTORISED = Object.keys({ ...FACTORISED_ON_MESH, ...FACTORISED_ON_GRID });

/** @returns {Problem[]} */
export function galleryProblems(scale, spe10Folder) {
  const scaled = (size) => Math.max(2, Math.round(scale * size));
  const problems = Object.entries(GALLERY).map(([name, { make, size, ...settings }]) => ({
    name,
    load: (side = size) => ({ ...DEFAULTS, ...settings, ...make(scaled(side)) }),
  }));
  if (!spe10Folder) return problems;
  const field = (name) => new Float64Array(new Uint8Array(read(join(spe10Folder, `spe10_${name}.f64.gz`))).buffer);
  const layers = Math.min(scaled(SPE10_LAYERS), SPE10_LAYERS);
  const load = () => ({ ...DEFAULTS, dimension: 3, ...spe10({ kx: field('kx'), kz: field('kz') }, layers) });
  return [...problems, { name: 'spe10', load }];
}

/** @returns {Problem[]} */
export function sceneProblems(scale) {
  return Object.entries(SCENES).map(([name, { make, side, dimension }]) => {
    const load = () => {
      const { pattern, frame } = make(Math.max(8, Math.round(scale * side)), dimension);
      const { values, b } = frame(0);
      const A = SparseMatrix.fromCsr({ ...pattern, values });
      return { ...DEFAULTS, rtol: 1e-3, dimension, A, b: Float64Array.from(b) };
    };
    return { name, isScene: true, load };
  });
}

/** The system that `make` gives on the mesh, which at full size is subdivided `times` over. */
function onMesh(make, path, scale, times) {
  const mesh = subdivide(readObj(read(path).toString()), Math.max(0, Math.round(times + Math.log2(scale))));
  const { A, rightHandSides } = make(mesh);
  return { ...DEFAULTS, A, b: rightHandSides[0] };
}

/** @returns {Problem} */
export const surfaceProblem = (scale, path) => ({
  name: 'surface',
  load: () => onMesh(smoothingProblem, path, scale, SUBDIVISIONS),
});

/** @returns {Problem[]} */
export function factorisedProblems(scale, meshPath) {
  const onMeshes = Object.entries(meshPath ? FACTORISED_ON_MESH : {}).map(([name, { make, times }]) => ({
    name,
    load: () => onMesh(make, meshPath, scale, times),
  }));
  const onGrids = Object.entries(FACTORISED_ON_GRID).map(([name, { make, size }]) => ({
    name,
    load: () => ({ ...DEFAULTS, dimension: 3, ...make(Math.max(2, Math.round(scale * size))) }),
  }));
  return [...onMeshes, ...onGrids].map((problem) => ({ ...problem, isFactorised: true }));
}

/**
 * The hard cases as a file would hold them, with no block size and no coordinates.
 * @returns {Problem[]}
 */
export function hardProblems(scale) {
  return Object.entries(HARD_CASES).map(([name, { make, size, power }]) => {
    const load = (side = size) => {
      // A case that is sized by its rows shrinks as a plane grid's rows do.
      const { rows, rowPtr, colIdx, values, b } = make(
        Math.max(4, Math.round(side * (power === 1 ? scale ** 2 : scale))),
      );
      const A = SparseMatrix.fromCsr({ rows, rowPtr, colIdx, values });
      return { ...DEFAULTS, A, b, useCg: suitsCg(A.toCsr()) };
    };
    return { name, isHard: true, load };
  });
}

/** @returns {Problem} */
export function fileProblem(path) {
  const stem = path.replace(/(\.mtx)?(\.gz)?$/, '');
  const load = async () => {
    const A = await readMatrixMarket(read(path));
    if (A.rows !== A.cols) throw new Error(`${path} is ${A.rows} x ${A.cols}, not square.`);
    const rhs = [`${stem}.rhs.mtx`, `${stem}.rhs.mtx.gz`].find((file) => existsSync(file));
    const b = rhs
      ? await readVector(read(rhs))
      : A.multiply(Array.from({ length: A.rows }, (_, i) => 1 + Math.sin(i) / 2));
    if (b.length !== A.rows) throw new Error(`${rhs} has ${b.length} entries, but the matrix has ${A.rows} rows.`);
    return { ...DEFAULTS, A, b, useCg: suitsCg(A.toCsr()) };
  };
  return { name: basename(stem), load };
}

/** The systems in a folder. Right-hand sides, coordinates and near-null vectors lie beside them, and are none. */
export function folderProblems(folder) {
  return readdirSync(folder)
    .filter((file) => /(?<!\.(rhs|coords|nullspace))\.mtx(\.gz)?$/.test(file))
    .sort()
    .map((file) => fileProblem(join(folder, file)));
}

/** The same scalar system, with its rows and columns renumbered at random, in the same way on every run. */
export function shuffled({ A, b, ...settings }) {
  const { rows, rowPtr, colIdx, values } = A.toCsr();
  const place = Uint32Array.from({ length: rows }, (_, i) => i);
  for (let i = rows - 1, state = 1; i > 0; i--) {
    // Park and Miller's generator, whose products are exact in f64.
    state = (state * 48271) % (2 ** 31 - 1);
    const j = state % (i + 1);
    [place[i], place[j]] = [place[j], place[i]];
  }
  const row = new Uint32Array(values.length);
  const rhs = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    row.fill(place[i], rowPtr[i], rowPtr[i + 1]);
    rhs[place[i]] = b[i];
  }
  const col = colIdx.map((j) => place[j]);
  return { ...settings, A: SparseMatrix.fromTriplets({ rows, row, col, values }), b: rhs };
}

/** norm(b - A x) / norm(b), formed apart from the solver's own. */
export function trueResidual({ A, b }, x) {
  if (!x.every(Number.isFinite)) return Number.NaN;
  const norm = (v) => Math.sqrt(v.reduce((sum, entry) => sum + entry * entry, 0));
  return norm(A.multiply(x).map((entry, i) => b[i] - entry)) / (norm(b) || 1);
}

const read = (path) => (path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path));

/** Whether the matrix is symmetric, but for rounding, and has a positive diagonal. */
function suitsCg({ rows, rowPtr, colIdx, values }) {
  const entry = (i, j) => {
    const k = colIdx.subarray(rowPtr[i], rowPtr[i + 1]).indexOf(j);
    return k < 0 ? 0 : values[rowPtr[i] + k];
  };
  for (let i = 0; i < rows; i++) {
    const diagonal = entry(i, i);
    if (diagonal <= 0) return false;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      if (Math.abs(values[k] - entry(colIdx[k], i)) > 1e-12 * diagonal) return false;
    }
  }
  return true;
}
