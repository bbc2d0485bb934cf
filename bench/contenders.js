import { fileURLToPath } from 'node:url';
import { compile } from './compile.js';

/**
 * @typedef {object} Driver A program that takes a system file and a solution file, and prints a line of JSON.
 * @property {(task: string, options: object) => string[]} command What comes before the two files.
 * @property {Record<string, string>} [env]
 * @property {boolean} [peer]
 */

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const ours = (backend, ...runtime) => ({
  command: (task, options) => [
    process.execPath,
    ...runtime,
    here(`drivers/${task}.js`),
    JSON.stringify({ ...options, backend }),
  ],
});

const peer = (program, env) => ({ command: (task) => [program, task], env, peer: true });

/** The peers run on one core, whichever BLAS the system has. */
const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };

/** One rank needs neither Open MPI's daemon nor its search for a network. */
const ONE_RANK = { OMPI_MCA_ess_singleton_isolated: '1', OMPI_MCA_pml: 'ob1', OMPI_MCA_btl: 'self' };

function onHypre(name) {
  const flags = ['-I/usr/include/hypre', '-lHYPRE'];
  const program = compile(name, { compiler: 'mpicxx', flags, packages: 'g++ libhypre-dev' });
  return peer(program, { ...ONE_THREAD, ...ONE_RANK });
}

/**
 * Each gives its driver, or throws to say what is missing.
 * @type {Record<string, () => Driver>}
 */
export const CONTENDERS = {
  webgpu: () => ours('webgpu', here('../scripts/deno.js')),
  dawn: () => ours('webgpu'),
  cpu: () => ours('cpu'),
  chromium: () => ours('webgpu'),
  dune: () => {
    const program = compile('dune', {
      compiler: 'g++',
      flags: ['-DHAVE_SUITESPARSE_UMFPACK=1', '-I/usr/include/suitesparse', '-ldunecommon', '-lumfpack'],
      packages: 'g++ libdune-istl-dev libsuitesparse-dev',
    });
    return peer(program, ONE_THREAD);
  },
  hypre: () => onHypre('hypre'),
  pfmg: () => onHypre('pfmg'),
  cholmod: () => {
    const program = compile('cholmod', {
      compiler: 'g++',
      flags: ['-I/usr/include/suitesparse', '-lcholmod'],
      packages: 'g++ libsuitesparse-dev libopenblas-dev',
    });
    // CHOLMOD names the number of threads in its own parallel loops, which only a limit overrides.
    return peer(program, { ...ONE_THREAD, OMP_THREAD_LIMIT: '1' });
  },
};

export const DEFAULT_CONTENDERS = ['webgpu', 'cpu', 'chromium', 'dune', 'hypre', 'pfmg', 'cholmod'];
