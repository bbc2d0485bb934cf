// Heat in a cube, under three.js. A TSL kernel writes the sources, the grid solver finds the steady temperatures, and
// a box for each cell shows its own.
import { color, Fn, float, instancedArray, instanceIndex, mix, positionLocal, vec3 } from 'three/tsl';
import * as THREE from 'three/webgpu';
import { createGridSolver } from 'vcycle/grid';

const SIDE = 15;
const CELLS = SIDE ** 3;

const renderer = await new THREE.WebGPURenderer().init();
const [source, temperature] = [0, 1].map(() => instancedArray(CELLS, 'float'));
const fill = Fn(() => {
  source.element(instanceIndex).assign(1);
  temperature.element(instanceIndex).assign(0);
});
// three.js creates an array's GPUBuffer when a kernel first uses it.
renderer.compute(fill().compute(CELLS));

const { device } = renderer.backend;
const solver = await createGridSolver({ size: [SIDE, SIDE, SIDE], boundary: 'open', spacing: 1 / (SIDE + 1), device });
const [b, x] = [source, temperature].map((array) => renderer.backend.get(array.value).buffer);
const encoder = device.createCommandEncoder();
solver.encode(encoder, { b, x }, { maxIterations: 8, rtol: 1e-4 });
device.queue.submit([encoder.finish()]);

const cell = vec3(...[1, SIDE, SIDE * SIDE].map((stride) => float(instanceIndex.div(stride).mod(SIDE))));
const warmth = temperature.toAttribute().mul(18);
const material = new THREE.MeshBasicNodeMaterial();
material.positionNode = positionLocal.mul(warmth).add(cell.sub((SIDE - 1) / 2));
material.colorNode = mix(color('teal'), color('orange'), warmth.mul(warmth));
const boxes = new THREE.Mesh(new THREE.BoxGeometry(0.8, 0.8, 0.8), material);
boxes.count = CELLS;
const camera = new THREE.PerspectiveCamera(40, 1.5);
camera.position.set(14, 10, 28);
camera.lookAt(0, 0, 0);
renderer.setSize(480, 320);
document.body.append(renderer.domElement);
renderer.render(new THREE.Scene().add(boxes), camera);

const temperatures = new Float32Array(await renderer.getArrayBufferAsync(temperature.value));
export const result = { status: (await solver.readStatus()).status, highest: Math.max(...temperatures) };
solver.destroy();
