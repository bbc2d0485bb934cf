// Multigrid cycles on dense copies of a hierarchy's matrices. Each is a function that applies M^-1.
import { denseSolve, dot, norm, times, toDense } from './dense.js';
import { improved, plus, zeros } from './formulas.js';

export const denseLevels = ({ levels }) =>
  levels.map(({ matrix, prolongation, restriction }) => ({
    A: toDense(matrix),
    P: prolongation && toDense(prolongation),
    R: restriction && toDense(restriction),
  }));

export const jacobi = (A, omega) => (d) => A.map((row, i) => (omega * d[i]) / row[i]);

/** Each of the inverses improves on those before it, from zero. */
export const inTurn = (A, inverses) => (d) => inverses.reduce((v, M) => improved(A, M, d, v), zeros(d.length));

/** Flexible CG with every direction made conjugate to all before it. */
const flexibleCg = (A, M, steps, reduction) => (d) => {
  let [x, r] = [zeros(d.length), d];
  const directions = [];
  while (directions.length < steps && norm(r) > reduction * norm(d)) {
    const p = directions.reduce((z, q) => plus(z, q, -dot(z, times(A, q)) / dot(q, times(A, q))), M(r));
    const alpha = dot(p, r) / dot(p, times(A, p));
    [x, r] = [plus(x, p, alpha), plus(r, times(A, p), -alpha)];
    directions.push(p);
  }
  return x;
};

/** The cycle that `amg` options name, with Jacobi as its smoother and an exact solve on the last level. */
export function denseCycle([{ A, P, R }, ...lower], options, damping = 1) {
  if (!P) return (d) => denseSolve(A, d);
  const {
    cycle = 'V',
    gamma = 2,
    preSweeps = 1,
    postSweeps = 1,
    maxKrylovSteps = 3,
    minDefectReduction = 0.1,
  } = options;
  const [same, coarseA] = [denseCycle(lower, options, damping), lower[0].A];
  const branching = {
    W: () => inTurn(coarseA, new Array(gamma).fill(same)),
    F: () => inTurn(coarseA, [same, denseCycle(lower, { ...options, cycle: 'V' }, damping)]),
    K: () => flexibleCg(coarseA, same, maxKrylovSteps, minDefectReduction),
  };
  const coarse = branching[cycle]?.() ?? same;
  const correction = (d) => times(P, coarse(times(R, d))).map((entry) => damping * entry);
  const [before, after] = [preSweeps, postSweeps].map((count) =>
    new Array(count).fill(jacobi(A, options.smoother.omega)),
  );
  if (cycle === 'additive') return (d) => plus(inTurn(A, [...before, ...after])(d), correction(d));
  return inTurn(A, [...before, correction, ...after]);
}
