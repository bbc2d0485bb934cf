// The coarse tail of a cycle: launches so small that one workgroup takes them in turn, in shaders/tail.wgsl.
import { isScalar } from '../../matrix/csr.js';
import type { Combination, Launch } from '../launch.js';
import { memo } from '../memo.js';
import type { BlockDiagonal, Coefficient, Operator, Scalar, Vector } from '../operands.js';
import { type DispatchPlan, quads, type Resources } from './job.js';
import { bytesOf, type Memory } from './memory.js';
import { DENSE_TURN, SPARSE_TURN, shapeOf, TailConstants } from './tail-constants.js';

/** out = base + scale W (b - A x). Without b it is A x, not -A x. */
export interface Step {
  readonly out: Vector;
  readonly scale: Coefficient;
  readonly base?: Vector;
  readonly W?: BlockDiagonal;
  readonly b?: Vector;
  readonly A?: Operator;
  readonly x?: Vector;
}

/** A vector that is loaded before the steps, or stored after them. All others exist only in the tail's own buffer. */
export interface Port {
  readonly vector: Vector;
  readonly loads: boolean;
  readonly stores: boolean;
}

export interface Tail {
  readonly kind: 'tail';
  readonly flag?: Scalar;
  readonly steps: readonly Step[];
  readonly ports: readonly Port[];
}

/** The most threads that compatibility mode allows a workgroup. */
const LANES = 128;
/** A shader may bind eight storage buffers, and three go to the scalars, the constants and the tail's own vectors. */
export const MAX_PORTS = 5;
/** This keeps the table small, and a thread far below Mesa's limit of 65,535 turns of its loops. */
export const MAX_STEPS = 64;
/**
 * One workgroup is bound by latency: a thread waits some 200 clocks, or 1/8 microsecond, for each load from the cache
 * that depends on the last. A dispatch costs 2 to 10 microseconds, so a step pays if it waits for less than 6.
 */
const MAX_WAITS = 48;

/** The launch as steps, if it is of their form and each takes less time than a dispatch would. */
export function stepsOf(launch: Launch): Step[] | undefined {
  const steps = asSteps(launch);
  return steps?.every(isSmall) ? steps : undefined;
}

function asSteps(launch: Launch): Step[] | undefined {
  if ('dots' in launch && launch.dots.length > 0) return undefined;
  switch (launch.kind) {
    case 'product': {
      const { A, x, b, W, out, scale, base, scaled } = launch;
      const product = { A, x, b, W, out, scale, base: base && launch[base] };
      return scaled ? [product, { ...scaled, b: out }] : [product];
    }
    case 'diagonal':
      return [launch];
    case 'combine': {
      const steps = launch.combinations.map(asSum);
      return steps.every((step) => step !== undefined) ? steps : undefined;
    }
    default:
      return undefined;
  }
}

/** A cycle combines vectors only to copy or add them. */
function asSum({ out, terms }: Combination): Step | undefined {
  if (terms.length > 2 || terms.some(({ coefficient }) => coefficient.scalar || coefficient.factor !== 1))
    return undefined;
  return { out, scale: { factor: 1 }, b: terms[0]?.vector, base: terms[1]?.vector };
}

/** The times that a thread goes round to take its share of a vector. */
const roundsOf = (vector: Vector): number => Math.ceil(quads(vector) / LANES);

/** A row of blocks is too long for one thread, so those keep their dispatches. */
function isSmall({ A, W, x, out }: Step): boolean {
  if (W && (W.size > 1 || !W.blocks.contents)) return false;
  if (roundsOf(out) > MAX_WAITS || roundsOf(x ?? out) > MAX_WAITS) return false;
  if (!A) return true;
  if (!isScalar(A.matrix)) return false;
  // A sparse turn waits for its columns and then for x. Each round also waits for its other vectors.
  const { dense, mostTurns } = shapeOf(A);
  return roundsOf(out) * (mostTurns * (dense ? 1 : 2) + 1) <= MAX_WAITS;
}

export const readBy = ({ base, b, x }: Step): Vector[] => [base, b, x].filter((vector) => vector !== undefined);

export function tailTraffic({ steps, ports }: Tail): number {
  const copied = ports.map(({ vector, loads, stores }) => 2 * (Number(loads) + Number(stores)) * bytesOf(vector));
  return [...copied, ...steps.map(stepTraffic)].reduce((a, b) => a + b);
}

function stepTraffic(step: Step): number {
  const { A, W, out } = step;
  const vectors = [...new Set(readBy(step)), out, ...(W ? [W.blocks] : [])].reduce((sum, v) => sum + bytesOf(v), 0);
  if (!A) return vectors;
  const { dense, turns } = shapeOf(A);
  const bytesATurn = 16 * (dense ? DENSE_TURN : 2 * SPARSE_TURN);
  const headers = (dense ? 0 : 4 * turns.length) + (A.differenceForm ? bytesOf(out) : 0);
  return turns.reduce((sum, count) => sum + count * bytesATurn, vectors + headers);
}

// The sizes of Params in the shader, in words.
const HEAD_WORDS = 4;
const PORT_WORDS = 4;
const STEP_WORDS = 16;
const FACTOR_WORD = 12;
const NONE = 0xffffffff;

export function lowerTail({ flag, steps, ports }: Tail, { memory, slots }: Resources): DispatchPlan {
  const constants = TailConstants.of(memory);
  let size = 0;
  const placeOf = memo((vector: Vector): number => {
    size += quads(vector);
    return size - quads(vector);
  });
  const params = new Uint32Array(HEAD_WORDS + MAX_PORTS * PORT_WORDS + MAX_STEPS * STEP_WORDS);
  const floats = new Float32Array(params.buffer);
  params.set([slots.slot(flag), steps.length]);
  for (const [n, { vector, loads, stores }] of ports.entries())
    params.set([placeOf(vector), loads ? quads(vector) : 0, stores ? quads(vector) : 0], HEAD_WORDS + n * PORT_WORDS);
  for (const [n, { out, base, b, x, W, A, scale }] of steps.entries()) {
    const at = HEAD_WORDS + MAX_PORTS * PORT_WORDS + n * STEP_WORDS;
    const { values, columns, turns, rowSums } = (A && constants.matrices.get(A)) ?? {};
    const vectors = [out, base, b, x].map((vector) => vector && placeOf(vector));
    const words = [...vectors, W && constants.diagonals.get(W.blocks.contents), values, columns, turns, rowSums];
    params.set([...words.map((word) => word ?? NONE), out.length, x?.length ?? 0, slots.slot(scale.scalar)], at);
    floats[at + FACTOR_WORD] = scale.factor;
  }
  return {
    shader: 'tail',
    settings: { lanes: LANES, ports: MAX_PORTS, steps: MAX_STEPS, sparseTurn: SPARSE_TURN, denseTurn: DENSE_TURN },
    buffers: {
      constants: memory.vector(constants.words),
      work: memory.room('tail vectors', 16 * size),
      ...bind(ports, memory),
    },
    params,
    workgroups: 1,
    barrierSteps: steps.length + 1,
  };
}

/** Every tail has the same pipeline, so a port that it does not need gets a stand-in. */
function bind(ports: readonly Port[], memory: Memory): Record<string, GPUBuffer> {
  const buffers = Array.from({ length: MAX_PORTS }, (_, n) => [
    `port${n}`,
    ports[n] ? memory.vector(ports[n].vector) : memory.room(`port ${n}`, 0),
  ]);
  return Object.fromEntries(buffers);
}
