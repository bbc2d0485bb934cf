import { expect } from 'vitest';
import { createPreconditioner } from '../../src/index.js';
import { relativeError } from './dense.js';

/** How near one application must come to its formula. */
export const TOLERANCES = { cpu: 1e-12, webgpu: 1e-5 };

/** What `use` makes of a preconditioner, which is then destroyed. */
export async function withPreconditioner(A, options, settings, use) {
  const M = await createPreconditioner(A, options, settings);
  try {
    return await use(M);
  } finally {
    M.destroy();
  }
}

export const applied = (A, options, d, settings) => withPreconditioner(A, options, settings, (M) => M.apply(d));

/** M^-1 d is what it should be. `slack` allows for a long or ill-conditioned computation. */
export async function expectApplication(A, options, d, settings, expected, slack = 1) {
  const error = relativeError(await applied(A, options, d, settings), expected);
  expect(error, JSON.stringify(options)).toBeLessThan(slack * TOLERANCES[settings.backend ?? 'webgpu']);
}
