import { byId, element, showFacts } from '../shell/dom.js';
import { onFilesChosen, onFilesDropped, showRefusal } from '../shell/files.js';
import { count, duration } from '../shell/format.js';
import { askedSize } from '../shell/gpu.js';
import { showAdapter } from '../shell/page.js';
import { withProgress } from '../shell/progress.js';
import { showSource } from '../shell/source.js';
import { Latest } from '../shell/tasks.js';
import { type Geodesics, geodesicsOn } from './geodesics.js';
import source from './geodesics.ts?raw';
import { type Mesh, meshOf, type Polygons } from './mesh.js';
import { readObj } from './obj.js';
import { SURFACES } from './surfaces.js';
import { Viewer } from './viewer.js';

const DETAIL = { small: 14, medium: 44, large: 80 }[askedSize() ?? 'medium'];
const MOST_ISOLINES = 40;

const loading = new Latest();
const viewer = new Viewer(byId('stage'), measureFrom);
let current: { mesh: Mesh; geodesics: Geodesics; setupMs: number } | undefined;

const figure = (value: number): string => String(Number(value.toPrecision(3)));

/** The least of 1, 2 or 5 times a power of ten that is no less than `least`. */
function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((step) => step * decade >= least) ?? 10);
}

function measureFrom(vertex: number): void {
  if (!current) return;
  const { mesh, geodesics, setupMs } = current;
  const start = performance.now();
  const distances = geodesics.distancesFrom(vertex).map((distance) => distance * mesh.scale);
  const clickMs = performance.now() - start;
  const furthest = distances.reduce((most, distance) => (distance < Infinity ? Math.max(most, distance) : most), 0);
  const spacing = roundStep(furthest / MOST_ISOLINES);
  viewer.showField({ distances, furthest, spacing }, vertex);
  byId('furthest').textContent = figure(furthest);
  byId('spacing').textContent =
    `The lines are ${figure(spacing)} apart, in the mesh's own units.` +
    (geodesics.parts > 1 ? ' Grey parts are not joined to the one that you picked.' : '');
  showFacts(byId('facts'), {
    Vertices: count(distances.length),
    Triangles: count(mesh.triangles.length / 3),
    'Assembly and factors, once': duration(setupMs),
    'This click': duration(clickMs),
    ...(geodesics.parts > 1 && { 'Separate parts': count(geodesics.parts) }),
  });
}

/** A file that cannot be used leaves the mesh before it on show. */
function load(name: string, read: () => Polygons | Promise<Polygons>): void {
  showRefusal();
  loading
    .run((signal) =>
      withProgress(`Preparing ${name}`, async () => {
        const mesh = meshOf(await read());
        const start = performance.now();
        const geodesics = await geodesicsOn(mesh);
        if (signal.aborted) return geodesics.destroy();
        current?.geodesics.destroy();
        current = { mesh, geodesics, setupMs: performance.now() - start };
        byId('name').textContent = name;
        viewer.showMesh(mesh);
      }),
    )
    .catch((error) => showRefusal(error, name));
}

/** A model often comes with its materials and textures. */
function loadFiles(files: File[]): void {
  const file = files.find(({ name }) => /\.obj$/i.test(name)) ?? files[0];
  load(file.name, () => readObj(file));
}

for (const [name, make] of Object.entries(SURFACES))
  byId('samples').append(element('button', { onclick: () => load(name, () => make(DETAIL)) }, name));
onFilesDropped(byId('stage'), loadFiles);
onFilesChosen('mesh-file', loadFiles);
showAdapter('cpu', 'This page runs on the CPU');
showSource(source);
load('Ring', () => SURFACES.Ring(DETAIL));
