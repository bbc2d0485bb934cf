import { createSolver } from 'vcycle';
import { poisson2d } from 'vcycle/gallery';
import { count } from '../shell/format.js';
import type { Gpu } from '../shell/gpu.js';

const MEBIBYTE = 2 ** 20;

export async function adapterFacts({ adapter, device, name, software }: Gpu): Promise<Record<string, string>> {
  const solver = await createSolver(poisson2d(2).A, { device, preconditioner: 'none' });
  const { notes } = solver.describe();
  solver.destroy();
  const lacksDoubleSingle = notes.some((note) => /extended precision/i.test(note));
  return {
    Name: name,
    Kind: software ? 'software, not a GPU' : 'hardware',
    'Largest buffer binding': `${count(Math.round(adapter.limits.maxStorageBufferBindingSize / MEBIBYTE))} MiB`,
    Timestamps: device.features.has('timestamp-query') ? 'offered' : 'not offered',
    'Extra precision from pairs of f32': lacksDoubleSingle ? 'fails, so the CPU forms residuals' : 'works',
  };
}
