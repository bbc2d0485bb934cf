import type { SolverOptions } from 'vcycle';
import { ALL_CONTENDERS } from '../race/contenders.js';
import { Race } from '../race/race.js';
import { addSetting, copyOnClick } from '../shell/controls.js';
import { byId, element, showFacts } from '../shell/dom.js';
import { onFilesChosen, onFilesDropped, showRefusal } from '../shell/files.js';
import { count } from '../shell/format.js';
import { connect, fail } from '../shell/page.js';
import { withProgress } from '../shell/progress.js';
import { showCode, showSource } from '../shell/source.js';
import { drawPattern } from './pattern.js';
import { systemFrom, withRightHandSide } from './reading.js';
import readingSource from './reading.ts?raw';
import { snippet } from './snippet.js';
import { showSolution } from './solution.js';
import solutionSource from './solution.ts?raw';
import { SAMPLES, type Sample, type System, sampleSystem } from './systems.js';

const TOLERANCES = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12];

const settings = { preconditioner: 'auto', backend: 'auto' as SolverOptions['backend'], rtol: 1e-8 };
const connecting = connect('This page solves on the CPU instead.');
const race = new Race(ALL_CONTENDERS);
let system: System | undefined;
let loading = Promise.resolve();

function solverOptions(): SolverOptions {
  const chosen = ALL_CONTENDERS.find(({ label }) => label === settings.preconditioner);
  return { ...settings, preconditioner: chosen?.preconditioner ?? 'auto' };
}

const optionsFor = ({ coordinates }: System): SolverOptions => ({ ...solverOptions(), coordinates });

function solveSystem(): void {
  if (!system) return;
  race.reset(system);
  showCode(byId('code'), snippet(system, solverOptions()));
  showSolution(system, optionsFor(system));
}

function showMatrix({ A, name, rightHandSide, caveats }: System): void {
  byId('results').hidden = false;
  byId('name').textContent = name;
  const textContent = [...caveats.A, ...caveats.b].join(' ');
  Object.assign(byId('caveats'), { textContent, hidden: !textContent });
  drawPattern(byId('pattern'), A);
  showFacts(byId('shape'), {
    Size: `${count(A.rows)} × ${count(A.cols)}`,
    Entries: count(A.nnz),
    'Block size': count(A.blockSize),
    'Right-hand side': rightHandSide,
  });
}

/** Files are read in turn, so that a b finds the A that came just before it. One that is refused changes nothing. */
function load(name: string, read: () => Promise<System>): void {
  const before = loading;
  loading = withProgress(`Reading ${name}`, async () => {
    await before;
    showRefusal();
    system = await read();
    showMatrix(system);
    solveSystem();
  }).catch(showRefusal);
}

const loadFiles = (files: File[]): void => load(files[0].name, () => systemFrom(files, system));
const loadSample = (sample: Sample): void =>
  load(sample, async () => sampleSystem(sample, (await connecting)?.size ?? 'small'));

const choices = {
  preconditioner: {
    label: 'Preconditioner',
    options: ALL_CONTENDERS.map(({ label }) => ({ text: label, value: label })),
  },
  backend: { label: 'Back end', options: { auto: 'auto', WebGPU: 'webgpu', CPU: 'cpu' } },
  rtol: { label: 'Tolerance', options: TOLERANCES.map((value) => ({ text: value.toExponential(), value })) },
};
for (const key of Object.keys(choices) as (keyof typeof choices)[]) {
  addSetting(settings, key, choices[key]).on('change', solveSystem);
}
for (const sample of Object.keys(SAMPLES) as Sample[]) {
  byId('samples').append(element('button', { onclick: () => loadSample(sample) }, SAMPLES[sample].label));
}
onFilesDropped(byId('drop'), loadFiles);
onFilesChosen('matrix-file', loadFiles);
onFilesChosen('vector-file', ([file]) => load(file.name, () => withRightHandSide(system, file)));
copyOnClick(byId('copy'), byId('code'));
byId('start-race').onclick = () => system && race.run(system, optionsFor(system)).catch(fail);
showSource(readingSource, solutionSource);
loadSample('elasticity3d');
