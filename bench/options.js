import { parseArgs } from 'node:util';
import { CONTENDERS, DEFAULT_CONTENDERS } from './contenders.js';
import {
  factorisedProblems,
  fileProblem,
  galleryProblems,
  hardProblems,
  sceneProblems,
  surfaceProblem,
} from './problems.js';
import { SECTIONS } from './sections/index.js';

const sectionHelp = Object.entries(SECTIONS).map(([name, { title }]) => `${' '.repeat(24)}${name.padEnd(15)}${title}`);

export const USAGE = `Usage: npm run bench -- [options] [A.mtx[.gz] ...]

Measures vcycle beside its peers, and prints each target with its figure. The section solve also takes Matrix Market
files. The right-hand side of A.mtx is A.rhs.mtx if that exists, else A x with x_i = 1 + sin(i) / 2.

  --sections <a,b>    default all
${sectionHelp.join('\n')}
  --only <a,b>        only these problems, by name; a file's name is its own, less the extensions
  --contenders <a,b>  default ${DEFAULT_CONTENDERS}
                        webgpu       our WebGPU back end under Deno: a GPU, else lavapipe (mesa-vulkan-drivers)
                        dawn         our WebGPU back end in Node: a GPU, else SwiftShader
                        cpu          our CPU back end in Node
                        chromium     our WebGPU back end in a page, for main-thread and frames; CHROME_PATH names the browser
                        dune         DUNE-ISTL's AMG (g++ libdune-istl-dev libsuitesparse-dev)
                        hypre        hypre's BoomerAMG (g++ libhypre-dev)
                        pfmg         hypre's structured multigrid, for grid (the same packages)
                        cholmod      CHOLMOD, for factorisation (g++ libsuitesparse-dev libopenblas-dev)
  --runs <n>          how many runs a median is taken over; default 3
  --size <scale>      scales each grid's side, spe10's layers and the surface's edges: 0.25 makes a quick run; default 1
  --spe10 <folder>    adds spe10, from spe10_kx.f64.gz and spe10_kz.f64.gz: 60 x 220 x 85 doubles, x fastest.
  --mesh <file.obj>   adds surface: a step of smoothing on this triangle mesh, subdivided four times at size 1.
                      For factorisation it adds smoothing, smoothing-fine and biharmonic.
                      The targets that cover all problems need both, and were set for Keenan Crane's mesh Spot.`;

export function parseOptions(args) {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      sections: { type: 'string', default: Object.keys(SECTIONS).join() },
      only: { type: 'string' },
      contenders: { type: 'string', default: DEFAULT_CONTENDERS.join() },
      runs: { type: 'string', default: '3' },
      size: { type: 'string', default: '1' },
      spe10: { type: 'string' },
      mesh: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  const [runs, scale] = [Number(values.runs), Number(values.size)];
  if (!Number.isInteger(runs) || runs < 1) throw new Error(`--runs takes a whole number from 1, not '${values.runs}'.`);
  if (!Number.isFinite(scale) || scale <= 0) throw new Error(`--size takes a positive scale, not '${values.size}'.`);
  if (!values.spe10 && values.only?.split(',').includes('spe10')) throw new Error('spe10 needs --spe10 <folder>.');
  if (!values.mesh && values.only?.split(',').includes('surface')) throw new Error('surface needs --mesh <file.obj>.');

  const surface = values.mesh ? [surfaceProblem(scale, values.mesh)] : [];
  const all = [
    ...galleryProblems(scale, values.spe10),
    ...surface,
    ...sceneProblems(scale),
    ...factorisedProblems(scale, values.mesh),
    ...hardProblems(scale),
    ...positionals.map(fileProblem),
  ];
  const names = all.map(({ name }) => name);
  const chosen = values.only === undefined ? names : choose('--only', values.only, names);
  return {
    help: values.help,
    problems: all.filter(({ name }) => chosen.includes(name)),
    contenders: choose('--contenders', values.contenders, Object.keys(CONTENDERS)),
    sections: choose('--sections', values.sections, Object.keys(SECTIONS)),
    runs,
    scale,
  };
}

function choose(option, list, known) {
  const names = list.split(',');
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`${option} has no '${unknown}'. Choose from ${known.join(', ')}.`);
  return names;
}
