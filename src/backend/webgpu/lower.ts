import { type CombineLaunch, type ExternalLaunch, inputsOf, type Launch, vectorsOf } from '../launch.js';
import type { Coefficient, Vector } from '../operands.js';
import { type DispatchPlan, type Job, plan, quads, type Resources } from './job.js';
import { lowerKernel } from './lower-refresh.js';
import type { Memory } from './memory.js';
import { coefficientsOf } from './prologue.js';
import { type Prologue, scalarCode } from './scalar-code.js';
import { sparseKernels } from './sparse-kernels.js';
import type { Tail } from './tail.js';

/** Turns a launch into dispatches: each a shader, its settings, its buffers and its parameters. */
export function lower(
  launch: Exclude<Launch, ExternalLaunch> | Tail,
  resources: Resources,
  prologue?: Prologue,
): DispatchPlan[] {
  const { memory, slots } = resources;
  const { flag } = launch;
  switch (launch.kind) {
    case 'product':
    case 'sweep':
    case 'extended-residual':
    case 'basis':
    case 'tail':
      return sparseKernels().lower(launch, resources);
    case 'stencil':
      return launch.lower(launch, resources);
    case 'refresh': {
      const { work } = launch;
      return 'target' in work ? sparseKernels().lowerRepacking(work, resources) : lowerKernel(work, flag, resources);
    }
    case 'direct':
      throw new Error('Factors that were set up for the CPU were loaded on WebGPU.');
    case 'combine': {
      const coefficients = coefficientsOf(launch);
      const [{ length }] = vectorsOf(launch);
      const shared = { flag, length, coefficients, dots: launch.dots, prologue };
      return plan([combineJob(launch, coefficients, memory)], shared, slots);
    }
    case 'diagonal': {
      const { W, b, out, scale } = launch;
      const job = {
        shader: 'diagonal',
        settings: { R: W.size, scalar: W.size === 1 },
        buffers: memory.vectors({ W: W.blocks, b, out }),
        count: W.size === 1 ? quads(out) : out.length / W.size,
      };
      return plan([job], { flag, length: out.length, coefficients: [scale] }, slots);
    }
    case 'accumulate': {
      const { x, correction, keep } = launch;
      const job = {
        shader: 'accumulate',
        settings: { keep },
        buffers: memory.vectors({ x, correction }),
        count: quads(x),
      };
      return plan([job], { flag, length: x.length, prologue }, slots);
    }
    case 'round': {
      const { x, out } = launch;
      const job = { shader: 'round', settings: {}, buffers: memory.vectors({ x, out }), count: quads(x) };
      return plan([job], { flag, length: x.length }, slots);
    }
    case 'scalars': {
      const { settings, table } = scalarCode(launch.statements, slots);
      return [{ shader: 'scalars', settings, buffers: {}, params: Uint32Array.from(table), workgroups: 1 }];
    }
  }
}

function combineJob(launch: CombineLaunch, coefficients: Coefficient[], memory: Memory): Job {
  const vectors = vectorsOf(launch);
  const inputs = inputsOf(launch);
  const local = (vector: Vector): string => `v${vectors.indexOf(vector)}`;
  let next = 0;
  return {
    shader: 'combine',
    settings: {
      vectors: vectors.map((vector, k) => {
        const output = launch.combinations.some(({ out }) => out === vector);
        const access = output ? 'read_write' : 'read';
        return { binding: 3 + k, name: `vector${k}`, local: local(vector), input: inputs.has(vector), output, access };
      }),
      coefficients: coefficients.length,
      combinations: launch.combinations.map(({ out, terms }) => ({
        out: local(out),
        terms: terms.map(({ vector }) => ({ coefficient: next++, vector: local(vector) })),
      })),
      dots: launch.dots.map(({ a, b, ofSigns }, index) => ({
        index,
        a: local(a),
        b: ofSigns ? `sign(${local(b)})` : local(b),
      })),
    },
    buffers: Object.fromEntries(vectors.map((vector, k) => [`vector${k}`, memory.vector(vector)])),
    count: quads(vectors[0]),
  };
}
