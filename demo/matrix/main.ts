import type { SolverOptions } from 'vcycle';
import { CONTENDERS } from '../race/contenders.js';
import { Race } from '../race/race.js';
import { addSetting, copyOnClick } from '../shell/controls.js';
import { byId, element, showFacts } from '../shell/dom.js';
import { onFilesChosen, onFilesDropped } from '../shell/files.js';
import { count, messageOf } from '../shell/format.js';
import { connect, fail } from '../shell/page.js';
import { withProgress } from '../shell/progress.js';
import { Latest } from '../shell/tasks.js';
import { drawPattern } from './pattern.js';
import { snippet } from './snippet.js';
import { showSolution } from './solution.js';
import { fileSystem, SAMPLES, type Sample, type System, sampleSystem, withRightHandSide } from './systems.js';

const TOLERANCES = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12];

const settings = { preconditioner: 'auto', backend: 'auto' as SolverOptions['backend'], rtol: 1e-8 };
const connecting = connect('This page solves on the CPU instead.');
const reading = new Latest();
const race = new Race();
let system: System | undefined;

function solverOptions(): SolverOptions {
  const chosen = CONTENDERS.find(({ label }) => label === settings.preconditioner);
  return { ...settings, preconditioner: chosen?.preconditioner ?? 'auto' };
}

function solveSystem(): void {
  if (!system) return;
  race.reset();
  byId('code').textContent = snippet(system, solverOptions());
  showSolution(system, solverOptions());
}

function showMatrix({ A, name, rightHandSide }: System): void {
  byId('results').hidden = false;
  byId('name').textContent = name;
  drawPattern(byId('pattern'), A);
  showFacts(byId('shape'), {
    Size: `${count(A.rows)} × ${count(A.cols)}`,
    Entries: count(A.nnz),
    'Block size': count(A.blockSize),
    'Right-hand side': rightHandSide,
  });
}

/** A file that cannot be read leaves the system before it on show. */
function load(name: string, read: () => Promise<System>): void {
  const refusal = byId('refusal');
  refusal.hidden = true;
  reading
    .run(async (signal) => {
      const loaded = await withProgress(`Reading ${name}`, read);
      signal.throwIfAborted();
      system = loaded;
      showMatrix(system);
      solveSystem();
    })
    .catch((error) => Object.assign(refusal, { textContent: `${name}: ${messageOf(error)}`, hidden: false }));
}

const loadMatrix = ([file]: File[]): void => load(file.name, () => fileSystem(file));
const loadSample = (sample: Sample): void =>
  load(sample, async () => sampleSystem(sample, (await connecting)?.size ?? 'small'));

const choices = {
  preconditioner: {
    label: 'Preconditioner',
    options: ['auto', ...CONTENDERS.map(({ label }) => label)].map((value) => ({ text: value, value })),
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
onFilesDropped(byId('drop'), loadMatrix);
onFilesChosen('matrix-file', loadMatrix);
onFilesChosen('vector-file', ([file]) => load(file.name, () => withRightHandSide(system, file)));
copyOnClick(byId('copy'), byId('code'));
byId('start-race').onclick = () => system && race.run(system, solverOptions()).catch(fail);
loadSample('elasticity3d');
