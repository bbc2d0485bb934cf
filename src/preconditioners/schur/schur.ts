// Block preconditioners for [A G; B C] (Murphy, Golub and Wathen 2000). M stands for A, and S for B A^-1 G - C.
import { applyOnHost } from '../../backend/cpu/apply.js';
import type { Inverse } from '../../backend/inverse.js';
import { blockDiagonal, type Operator, operator, vector } from '../../backend/operands.js';
import { VcycleError } from '../../errors.js';
import { toScalar } from '../../matrix/blocks.js';
import { type Csr, height, transpose } from '../../matrix/csr.js';
import { readIndices } from '../../matrix/indices.js';
import { gather } from '../../matrix/permute.js';
import { propertiesOf } from '../../matrix/properties.js';
import { invalidOption, oneOf } from '../../schema.js';
import { withScratch } from '../../wasm/scope.js';
import { counted } from '../../words.js';
import { coarseContext } from '../amg/hierarchy.js';
import type { Choice, Definition, OwnPart, Plan, SetupContext, Smoother } from '../definition.js';
import { oneEntryARow, type Subset, subset } from './blocks.js';
import { denseComplement } from './border.js';
import { type Approximation, approximate } from './complement.js';
import { denseUnknowns, MAX_BORDER, markConstraints } from './constraints.js';
import { type Block, setUpBlock } from './inner.js';
import { splitByNode } from './primary-nodes.js';

/** A block preconditioner for a saddle point [A G; B C], such as Stokes flow, or for a matrix with a few dense rows. */
export interface SchurOptions<Inner = Choice> {
  /** Selects this preconditioner. */
  type: 'schur';
  /**
   * The indices of the constraints' unknowns, such as pressures or multipliers. Default: those whose diagonal is zero
   * or has the rarer sign, and a few dense rows and columns.
   */
  constraints?: ArrayLike<number>;
  /** The preconditioner for the block of the other unknowns. Default: `'amg'`. */
  primary?: Inner;
  /** The preconditioner for B D⁻¹ G − C, where D is the primary block's diagonal. Default: what suits the system. */
  complement?: Inner;
  /**
   * The shape of the block matrix that is inverted. `'diagonal'` is symmetric and definite, for MINRES. Default:
   * `'triangular'`.
   */
  form?: 'triangular' | 'diagonal';
}

/** From a whole vector to some of its unknowns, and back. */
type Transfer = Readonly<Record<'R' | 'P', Operator>>;

export interface SchurPlan extends Plan {
  readonly primary: Plan;
  /** S^-1 is the sum of these. */
  readonly complement: readonly Plan[];
  /** Where the first of them, X, stands for X B D^-1 A D^-1 G X. */
  readonly commutator?: { readonly G: Operator; readonly B: Operator; readonly inverseDiagonal: Float64Array };
  readonly toPrimary: Transfer;
  readonly toConstraints: Transfer;
  /** The triangular form has G, or for a border B and Z = M^-1 G. */
  readonly coupling: { readonly G?: Operator; readonly B?: Operator; readonly Z?: Operator };
}

export const schur: Definition<SchurOptions, SchurPlan> = {
  fields: (inner) => ({
    constraints: readIndices,
    primary: inner,
    complement: inner,
    form: oneOf(['triangular', 'diagonal']),
  }),
  setUp: ({ matrix }, options, context, previous) => withScratch(() => setUpSchur(matrix, options, context, previous)),
  build,
  operators: ({ primary, complement, commutator, toPrimary, toConstraints, coupling }, inner) => [
    ...[toPrimary, toConstraints, coupling].flatMap<Operator>(Object.values),
    ...(commutator ? [primary.A, commutator.B] : []),
    ...[primary, ...complement].flatMap((plan) => inner(plan)),
  ],
  hierarchy: (plan) => ({
    levels: [{ A: plan.A, ...plan.toPrimary, damping: 1, smoother: plan }],
    coarseSolver: plan.primary,
  }),
};

function build(plan: SchurPlan, inner: (plan: Plan) => Smoother): Inverse {
  const { toPrimary, toConstraints } = plan;
  const { G, B, Z } = plan.coupling;
  const M = inner(plan.primary);
  const S = buildComplement(plan, inner);
  const [f, u] = ['primary b', 'primary x'].map((name) => vector(name, toPrimary.R.matrix.rows));
  const [g, p] = ['constraint b', 'constraint x'].map((name) => vector(name, toConstraints.R.matrix.rows));
  return {
    apply(ops, b, x) {
      ops.multiply(toPrimary.R, b, f);
      // The second pivot of a block factorisation is -S.
      ops.multiply(toConstraints.R, b, g, G || Z ? -1 : 1);
      if (B && Z) {
        M.apply(ops, f, u);
        ops.multiplyAdd(B, u, g);
        S.apply(ops, g, p);
        ops.multiplyAdd(Z, p, u, -1);
      } else {
        S.apply(ops, g, p);
        if (G) ops.multiplyAdd(G, p, f, -1);
        M.apply(ops, f, u);
      }
      ops.multiply(toPrimary.P, u, x);
      ops.multiplyAdd(toConstraints.P, p, x);
    },
  };
}

function buildComplement({ complement, commutator, primary }: SchurPlan, inner: (plan: Plan) => Smoother): Inverse {
  const [first, ...further] = complement.map(inner);
  const term = vector('term', height(complement[0].A.matrix));
  const [v, w] = ['gradient', 'force'].map((name) => vector(name, height(primary.A.matrix)));
  const W = commutator && blockDiagonal('inverse diagonal', { values: commutator.inverseDiagonal, size: 1 });
  return {
    apply(ops, g, p) {
      first.apply(ops, g, p);
      if (W) {
        ops.multiply(commutator.G, p, w);
        ops.scale(W, 1, w, v);
        ops.multiply(primary.A, v, w);
        ops.scale(W, 1, w, v);
        ops.multiply(commutator.B, v, term);
        first.apply(ops, term, p);
      }
      for (const next of further) {
        next.apply(ops, g, term);
        ops.combine(p, [1, p], [1, term]);
      }
    },
  };
}

function setUpSchur(
  matrix: Csr,
  options: SchurOptions,
  context: SetupContext,
  previous?: SchurPlan,
): OwnPart<SchurPlan> {
  const { form = 'triangular' } = options;
  const definite = form === 'diagonal';
  const K = toScalar(matrix);
  const { constraints, later } = chooseConstraints(K, options);
  const others = subset(K.rows, (i) => constraints.places[i] < 0);
  const [primaryChoice, choice] = later
    ? [{ ...options, constraints: gather(others.places, later) }]
    : [options.primary, options.complement];
  const {
    blocks,
    primaries,
    choice: ownChoice,
    ...known
  } = splitByNode(K, others, constraints, matrix.blockRows, primaryChoice);
  const { uniform, rows } = context.scaling;
  const onBlock = { ...coarseContext(context, { definite: false }), role: 'preconditioner', order: undefined } as const;
  const onPrimary = { ...onBlock, scaling: { uniform, rows: rows && gather(rows, primaries) } };
  const block = { name: 'primary block', matrix: blocks.A, ...known };
  const setUpPrimary = (changes?: Partial<Block>): Plan =>
    setUpBlock({ ...block, choice: ownChoice, ...changes }, onPrimary, previous?.primary);
  let plain: Plan | undefined;
  const M = (): Inverse => {
    plain ??= setUpPrimary();
    return context.build(plain);
  };
  // AMG stands in where the caller's own code cannot be waited for.
  const solve = (v: Float64Array) =>
    applyOnHost(M(), v.length, v) || applyOnHost(context.build(setUpBlock(block, onPrimary)), v.length, v);

  const dense = constraints.members.length <= MAX_BORDER ? denseComplement(blocks, M(), definite) : undefined;
  const { terms, commutator, augmented }: Approximation = dense
    ? { terms: [{ matrix: dense.S, choice: choice ?? 'direct' }] }
    : approximate(blocks, { choice, definite, solve });
  const primary = augmented ? setUpPrimary({ matrix: augmented.A, properties: undefined }) : (plain ?? setUpPrimary());
  const complement = terms.map((term, k) =>
    setUpBlock({ name: 'complement', ...term }, onBlock, previous?.complement[k]),
  );
  const [G, B] = [(augmented ?? blocks).G, blocks.B].map((part) => operator(part));
  const kind = dense ? 'border' : augmented ? 'augmented' : commutator ? 'commutator' : 'complement';
  const solvers = complement.map(({ summary }) => summary).join(' + ');
  return {
    summary: `Schur, ${form}, ${counted(constraints.members.length, 'constraint')} (${kind}: ${solvers})`,
    symmetric: definite && [primary, ...complement].every((plan) => plan.symmetric),
    primary,
    complement,
    commutator: commutator && { G, B, inverseDiagonal: commutator },
    toPrimary: transferTo(primaries, K.rows),
    toConstraints: transferTo(constraints.members, K.rows),
    coupling: definite ? {} : dense ? { B, Z: operator(dense.Z) } : { G },
  };
}

/** Where some of many constraints are dense, those come first as a border, and the others are left for `later`. */
function chooseConstraints(K: Csr, options: SchurOptions): { constraints: Subset; later?: Int32Array } {
  const properties = propertiesOf(K);
  const dense = denseUnknowns(K, properties);
  const marks = options.constraints ? markGiven(options.constraints, K.rows) : markConstraints(K, properties, dense);
  const all = subset(K.rows, (i) => marks[i]);
  const count = all.members.length;
  if (count === 0 || count === K.rows) {
    const fault =
      count === 0
        ? 'no row has a zero diagonal, one of the other sign, or a dense row or column'
        : 'every row has a zero diagonal';
    throw new VcycleError(
      'unsuitable-matrix',
      `Preconditioner 'schur' needs a saddle point or a bordered matrix, but ${fault}. Name the second block in its option constraints, or use 'auto'.`,
    );
  }
  const border = dense.filter((i) => marks[i]);
  if (count <= MAX_BORDER || border.length === 0) return { constraints: all };
  return {
    constraints: subset(K.rows, (i) => border.includes(i)),
    later: all.members.filter((i) => !border.includes(i)),
  };
}

function markGiven(constraints: ArrayLike<number>, rows: number): Uint8Array {
  const marks = new Uint8Array(rows);
  for (let k = 0; k < constraints.length; k++) {
    if (constraints[k] >= rows)
      throw invalidOption(
        `Option constraints[${k}] is ${constraints[k]}, but the matrix has ${rows} rows, numbered from 0.`,
      );
    marks[constraints[k]] = 1;
  }
  if (marks.includes(0) && marks.includes(1)) return marks;
  throw invalidOption(
    `Option constraints must name some of the ${rows} unknowns, but it names ${marks[0] ? 'all' : 'none'}.`,
  );
}

function transferTo(unknowns: Int32Array, rows: number): Transfer {
  const R = oneEntryARow(new Float64Array(unknowns.length).fill(1), unknowns, rows);
  return { R: operator(R), P: operator(transpose(R)) };
}
