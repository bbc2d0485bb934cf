import { and, choose, type Dot, type Element, type Expression, type Statement, sqrt } from './expression.js';
import { type CombineLaunch, type Launch, type ProductLaunch, type Recording, vectorsOf } from './launch.js';
import {
  type Basis,
  type BlockDiagonal,
  type Coefficient,
  type Operator,
  type Scalar,
  type ScheduledOperator,
  scalar,
  type Vector,
} from './operands.js';

export type Factor = number | Scalar | Coefficient;
export type Term = readonly [Factor, Vector];

/** A shader may bind eight storage buffers, and two go to the scalars and the partial sums. */
const MAX_FUSED_VECTORS = 6;
const MAX_FUSED_DOTS = 4;
const MAX_FUSED_TERMS = 16;

export function coefficient(factor: Factor): Coefficient {
  if (typeof factor === 'number') return { factor };
  return 'kind' in factor ? { factor: 1, scalar: factor } : factor;
}

/** The launches that `algorithm` makes. */
export function record(algorithm: (ops: Recorder) => void): Recording {
  const ops = new Recorder();
  algorithm(ops);
  return ops.launches;
}

/**
 * Turns an algorithm, written as its mathematics, into kernel launches. Neighbouring vector updates,
 * dot products and scalar statements are fused as they arrive.
 */
export class Recorder {
  readonly launches: Launch[] = [];
  private flag?: Scalar;
  /** The body of the scalar loop being recorded. */
  private block?: Statement[];
  /** Bookkeeping that waits for the next scalar launch, so that it costs no dispatch. */
  private deferred: Statement[] = [];

  /** Adds a launch, under the present condition. */
  push(launch: Exclude<Launch, { kind: 'scalars' }>): void {
    this.launches.push({ ...launch, flag: this.flag });
  }

  /** out = scale A x */
  multiply(A: Operator, x: Vector, out: Vector, scale: Factor = 1): void {
    this.product({ A, x, out }, scale);
  }

  /** out += scale A x */
  multiplyAdd(A: Operator, x: Vector, out: Vector, scale: Factor = 1): void {
    this.product({ A, x, out, base: 'out' }, scale);
  }

  /** out = b - A x */
  residual(A: Operator, x: Vector, b: Vector, out: Vector): void {
    this.product({ A, x, b, out });
  }

  /** out = x + omega W (b - A x) */
  relax(A: Operator, W: BlockDiagonal, omega: Factor, b: Vector, x: Vector, out: Vector): void {
    this.product({ A, W, x, b, out, base: 'x' }, omega);
  }

  /** out = W (b - A x) */
  weighResidual(A: Operator, W: BlockDiagonal, b: Vector, x: Vector, out: Vector): void {
    this.product({ A, W, x, b, out });
  }

  /** Row by row, x_i += omega W_i (b - A x)_i. */
  sweep(A: ScheduledOperator, W: BlockDiagonal, omega: number, b: Vector, x: Vector, reverse: boolean): void {
    this.push({ kind: 'sweep', A, W, b, x, scale: coefficient(omega), adds: true, reverse });
  }

  /** Row by row, x_i = W_i (b - T x)_i, for a strictly triangular T. b may be x. */
  substitute(T: ScheduledOperator, W: BlockDiagonal | undefined, b: Vector, x: Vector): void {
    this.push({
      kind: 'sweep',
      A: T,
      W,
      b,
      x,
      scale: coefficient(1),
      adds: false,
      reverse: false,
    });
  }

  /** V_index = v */
  store(basis: Basis, index: Scalar, v: Vector): void {
    this.push({ kind: 'basis', action: 'store', basis, count: index, v, factor: 1 });
  }

  /** weights_k = V_k . v, for k below `count`, which comes from the method of that name. */
  project(basis: Basis, count: Scalar, v: Vector, weights: Scalar): void {
    this.push({ kind: 'basis', action: 'project', basis, count, v, weights, factor: 1 });
  }

  /** v += factor sum_k weights_k V_k, for k below `count`. */
  addSpan(basis: Basis, count: Scalar, factor: number, weights: Scalar, v: Vector): void {
    this.push({ kind: 'basis', action: 'add', basis, count, v, weights, factor });
  }

  /** out = scale W A x */
  weighProduct(A: Operator, W: BlockDiagonal, x: Vector, out: Vector, scale: Factor): void {
    this.product({ A, W, x, out }, scale);
  }

  /** out = scale W b */
  scale(W: BlockDiagonal, scale: Factor, b: Vector, out: Vector): void {
    const last = this.last();
    const scaled = { W, out, scale: coefficient(scale) };
    if (last?.kind === 'product' && canScale(last, b, scaled)) last.scaled = scaled;
    else this.push({ kind: 'diagonal', b, ...scaled });
  }

  /** out = the sum of the terms, in which it may itself appear. */
  combine(out: Vector, ...terms: Term[]): void {
    if (terms.length >= MAX_FUSED_VECTORS) {
      const ordered = [...terms].sort((p, q) => Number(q[1] === out) - Number(p[1] === out));
      this.combine(out, ...ordered.splice(0, MAX_FUSED_VECTORS - 1));
      this.combine(out, [1, out], ...ordered);
      return;
    }
    const combination = { out, terms: terms.map(([factor, vector]) => ({ coefficient: coefficient(factor), vector })) };
    this.fuse({ combinations: [combination], dots: [] });
  }

  copy(from: Vector, to: Vector): void {
    if (from !== to) this.combine(to, [1, from]);
  }

  zero(out: Vector): void {
    this.combine(out);
  }

  /** Forms a . b now. The expression stands for its value in later scalar statements. */
  dot(a: Vector, b: Vector): Dot {
    const dot: Dot = { kind: 'dot', a, b };
    const last = this.last();
    if (last && canFormDot(last, dot)) last.dots.push(dot);
    else this.fuse({ combinations: [], dots: [dot] });
    return dot;
  }

  /** The sum of the sizes of v's entries, which unlike a norm has no squares to overflow or vanish. */
  size(v: Vector): Dot {
    const dot: Dot = { kind: 'dot', a: v, b: v, ofSigns: true };
    this.fuse({ combinations: [], dots: [dot] });
    return dot;
  }

  norm(v: Vector): Expression {
    return sqrt(this.dot(v, v));
  }

  /** out = b - A x, in extended precision. */
  extendedResidual(A: Operator, x: Vector, b: Vector, out: Vector): void {
    this.push({ kind: 'extended-residual', A, x, b, out, dots: [] });
  }

  /** Moves `correction` into the extended x, which it adds to or replaces, and leaves zeros behind. */
  accumulate(x: Vector, correction: Vector, mode: 'add' | 'replace' = 'add'): void {
    this.push({ kind: 'accumulate', x, correction, keep: mode === 'add' });
  }

  /** out = x, from extended to working precision. */
  round(x: Vector, out: Vector): void {
    this.push({ kind: 'round', x, out });
  }

  assign(target: Scalar | Element, value: Expression): void {
    this.statement({ kind: 'assign', target, value });
  }

  /** A new scalar that holds the present value of an expression. */
  let(label: string, value: Expression): Scalar {
    const target = scalar(label);
    this.assign(target, value);
    return target;
  }

  /** A new scalar that counts basis vectors in use. The traffic of the launches that take it is tallied by it. */
  count(value: Expression): Scalar {
    const target = scalar('count');
    this.statements().push(
      { kind: 'assign', target, value: choose(this.flag ?? 1, value, 0) },
      { kind: 'tally', flag: target },
    );
    return target;
  }

  /** A loop of scalar statements, with an index from 0. */
  repeat(count: Expression, body: (index: Scalar) => void): void {
    const loop = { kind: 'repeat' as const, index: scalar('index'), count, body: [] };
    this.statement(loop);
    const outer = this.block;
    this.block = loop.body;
    body(loop.index);
    this.block = outer;
  }

  /** The device runs `body` only if `condition` holds at this point. */
  when(condition: Expression, body: () => void): void {
    const flag = scalar('flag');
    this.statements().push({ kind: 'assign', target: flag, value: and(this.flag ?? 1, condition) });
    this.guardedBy(flag, body);
  }

  /**
   * The device skips `body` while `flag` is 0. Unlike `when` this costs no dispatch, but it overrides an
   * enclosing condition, and `body` may change the flag only in its last statement.
   */
  guardedBy(flag: Scalar, body: () => void): void {
    const outer = this.flag;
    this.deferred.push({ kind: 'tally', flag });
    if (this.launches.at(-1)?.kind === 'scalars') this.statements();
    this.flag = flag;
    body();
    this.flag = outer;
    if (this.deferred.length > 0) this.statements();
  }

  private product(parts: Pick<ProductLaunch, 'A' | 'x' | 'out' | 'b' | 'W' | 'base'>, scale: Factor = 1): void {
    this.push({ kind: 'product', ...parts, scale: coefficient(scale), dots: [] });
  }

  /** The latest launch, if it runs under the present condition. */
  private last(): Launch | undefined {
    const last = this.launches.at(-1);
    return last?.flag === this.flag ? last : undefined;
  }

  private fuse(next: Pick<CombineLaunch, 'combinations' | 'dots'>): void {
    const last = this.last();
    if (last?.kind === 'combine' && (last.dots.length === 0 || next.combinations.length === 0)) {
      const fused = { combinations: [...last.combinations, ...next.combinations], dots: [...last.dots, ...next.dots] };
      const vectors = vectorsOf(fused);
      const terms = fused.combinations.flatMap((combination) => combination.terms);
      const fits =
        terms.length <= MAX_FUSED_TERMS && vectors.length <= MAX_FUSED_VECTORS && fused.dots.length <= MAX_FUSED_DOTS;
      if (fits && vectors.every((vector) => vector.length === vectors[0].length)) {
        Object.assign(last, fused);
        return;
      }
    }
    this.push({ kind: 'combine', ...next });
  }

  /** The statements of the scalar launch that ends the recording, which is added if need be. */
  private statements(): Statement[] {
    let last = this.launches.at(-1);
    if (last?.kind !== 'scalars') {
      last = { kind: 'scalars', statements: [] };
      this.launches.push(last);
    }
    last.statements.push(...this.deferred.splice(0));
    return last.statements;
  }

  private statement(statement: Statement): void {
    if (this.block) this.block.push(statement);
    else if (!this.flag) this.statements().push(statement);
    else {
      const statements = this.statements();
      const last = statements.at(-1);
      if (last?.kind === 'if' && last.condition === this.flag) last.body.push(statement);
      else statements.push({ kind: 'if', condition: this.flag, body: [statement] });
    }
  }
}

/** Whether a product has room to scale its own result, as restriction does for the next level's first sweep. */
function canScale(launch: ProductLaunch, b: Vector, { W, out }: NonNullable<ProductLaunch['scaled']>): boolean {
  const plain = !launch.b && !launch.W && !launch.scaled && launch.dots.length === 0;
  return plain && W.size === 1 && launch.out === b && out !== b && out !== launch.x;
}

/** Whether a matrix kernel can form a dot product of its result: with a vector at hand, or one that it can bind. */
function canFormDot(launch: Launch, { a, b }: Dot): launch is Extract<Launch, { dots: Dot[] }> {
  if (!('A' in launch || launch.kind === 'stencil') || launch.kind === 'sweep' || 'scaled' in launch) return false;
  if (launch.dots.length > 0 || (a !== launch.out && b !== launch.out)) return false;
  const other = a === launch.out ? b : a;
  if (launch.kind === 'stencil') return launch.partner ? other === launch.partner : other !== launch.out;
  if (launch.kind === 'extended-residual') return other === launch.out;
  return !launch.scale.scalar || [launch.out, launch.x, launch.b].includes(other);
}
