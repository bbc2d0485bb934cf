// A membrane under load in three.js. A TSL kernel writes the load, vcycle solves, and the vertices read the result.
import { Fn, float, instancedArray, instanceIndex, positionLocal, vec3 } from 'three/tsl';
import * as THREE from 'three/webgpu';
import { createSolver } from 'vcycle';
import { poisson2d } from 'vcycle/gallery';

const SIDE = 31;

const renderer = await new THREE.WebGPURenderer().init();
const { device } = renderer.backend;
const solver = await createSolver(poisson2d(SIDE).A, { device });

// For 'vec3' arrays, which three.js pads to four floats, give the matrix blockSize: 3 and pass { buffer, stride: 4 }.
const [load, height] = [0, 1].map(() => instancedArray(SIDE * SIDE, 'float'));
const fill = Fn(() => {
  load.element(instanceIndex).assign(float(1 / (SIDE + 1) ** 2));
  height.element(instanceIndex).assign(0);
});
// three.js creates an array's GPUBuffer when a kernel first uses it.
renderer.compute(fill().compute(SIDE * SIDE));
const [b, x] = [load, height].map((array) => renderer.backend.get(array.value).buffer);

const encoder = device.createCommandEncoder();
solver.encode(encoder, { b, x }, { maxIterations: 8, rtol: 1e-4 });
device.queue.submit([encoder.finish()]);

const material = new THREE.MeshBasicNodeMaterial({ color: 'teal', wireframe: true });
material.positionNode = positionLocal.add(vec3(0, 0, height.toAttribute().mul(6)));
const scene = new THREE.Scene().add(new THREE.Mesh(new THREE.PlaneGeometry(1, 1, SIDE - 1, SIDE - 1), material));
const camera = new THREE.PerspectiveCamera(40, 1.5);
camera.position.set(0.7, -1.5, 0.9);
camera.up.set(0, 0, 1);
camera.lookAt(0, 0, 0.1);
renderer.setSize(480, 320);
document.body.append(renderer.domElement);
renderer.render(scene, camera);

const heights = new Float32Array(await renderer.getArrayBufferAsync(height.value));
export const result = { status: (await solver.readStatus()).status, highest: Math.max(...heights) };
solver.destroy();
