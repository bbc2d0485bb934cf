// Simulations on a grid, frame by frame, with each x the next frame's start.
import { describe, expect, test } from 'vitest';
import { Cell, createGridSolver } from '../../src/grid/index.js';
import { bufferOf, read, submit, write } from '../support/buffers.js';
import { modestDevice } from '../support/devices.js';
import { cellBuffer, fieldOf, residualOf, volumeOf } from '../support/grid-problems.js';
import { randomVector } from '../support/random.js';

const { Free, Fixed, Solid } = Cell;
const TIMES = [0, 0.3, 0.5, 0.7, 1];
const rtol = 1e-3;

const inBall = ([x, y, z = 0.5], cx, cy, radius) => Math.hypot(x - cx, y - cy, z - 0.5) < radius;

/** The kind of cell at a point and a time, the conductivity there, and the most iterations that a frame may take. */
const SCENES = {
  'a wave with drops': {
    kind: (p, t) => ((p[0] < 0.3 + t && p[1] < 0.2 / (0.3 + t)) || inBall(p, t, 0.85, 0.06) ? Free : Fixed),
    most: 7,
  },
  'a ball in smoke': { kind: (p, t) => (inBall(p, 0.25 + t / 2, 0.4, 0.17) ? Solid : Free), most: 7 },
  'a door that seals a room and opens again': {
    kind: ([x, y], t) => (Math.abs(x - 0.6) < 0.05 && y > Math.abs(t - 0.5) - 0.25 ? Solid : Free),
    most: 7,
  },
  'thin walls': {
    kind: ([x, y], t, m) =>
      Math.floor(x * m) % 11 === 6 && (Math.floor(x * m) % 2 ? y : 1 - y) < 0.9 * t ? Solid : Free,
    most: 60,
  },
  'oil in water': {
    kind: () => Free,
    conductivity: (p, t) => (inBall(p, 0.4, 0.25 + t / 2, 0.15) ? 1 : 0.03),
    most: 12,
  },
};

/** b is the net flow into each free cell, so it sums to zero over every sealed room. */
function frameOf({ kind, conductivity }, size, time) {
  const [m] = size;
  const centre = (place) => place.map((k) => (k + 0.5) / m);
  const cells = fieldOf(size, (place) => kind(centre(place), time, m));
  const noise = randomVector(cells.length, 1 + 10 * time);
  const b = new Float32Array(cells.length);
  fieldOf(size, (place, i) => {
    for (const [axis, k] of place.entries()) {
      const j = i + m ** axis;
      if (k === m - 1 || cells[i] === Solid || cells[j] === Solid) continue;
      const flow = Math.round(256 * Math.sin((7 * place[1 - (axis % 2)] + 5 * k) / m + time) + 8 * noise[j]) / 256;
      if (cells[i] === Free) b[i] -= flow;
      if (cells[j] === Free) b[j] += flow;
    }
  });
  const grid = {
    size,
    cells,
    conductivity: conductivity && fieldOf(size, (place) => conductivity(centre(place), time)),
  };
  return { grid, b };
}

describe('on a device', async () => {
  const device = await modestDevice();
  const sizes =
    'Deno' in globalThis
      ? [
          [96, 96],
          [21, 21, 21],
        ]
      : [[40, 40]];

  test.each(sizes.flatMap((size) => Object.keys(SCENES).map((name) => [name, size])))(
    '%s, on %j',
    async (name, size) => {
      const scene = SCENES[name];
      const zeros = new Float32Array(volumeOf(size));
      const sources = { cells: cellBuffer(device, zeros), conductivity: scene.conductivity && bufferOf(device, zeros) };
      const vectors = { b: bufferOf(device, zeros), x: bufferOf(device, zeros) };
      using solver = await createGridSolver({ size, ...sources, device });
      for (const time of TIMES) {
        const { grid, b } = frameOf(scene, size, time);
        device.queue.writeBuffer(sources.cells, 0, Uint32Array.from(grid.cells));
        if (grid.conductivity) write(device, sources.conductivity, grid.conductivity);
        write(device, vectors.b, b);
        submit(device, (encoder) => {
          solver.encodeUpdate(encoder);
          solver.encode(encoder, vectors, { rtol, maxIterations: scene.most });
        });
        expect({ time, ...(await solver.readStatus()) }).toMatchObject({ time, status: 'converged' });
        expect(residualOf(grid, await read(device, vectors.x), b)).toBeLessThanOrEqual(rtol);
      }
    },
  );

  test('a source in a sealed pocket is inconsistent, and the rest is solved', async () => {
    const size = [24, 24];
    const cells = fieldOf(size, ([x, y]) => (x + y === 2 ? Solid : y === 23 ? Fixed : Free));
    const b = fieldOf(size, (_, i) => (cells[i] === Free ? 1 : 0));
    const vectors = { b: bufferOf(device, b), x: bufferOf(device, b) };
    using solver = await createGridSolver({ size, cells, device });
    submit(device, (encoder) => solver.encode(encoder, vectors, { rtol }));
    const { status, residual } = await solver.readStatus();
    const x = await read(device, vectors.x);
    expect(status).toBe('inconsistent');
    expect(residual).toBeCloseTo(residualOf({ size, cells }, x, b), 5);
    expect(residualOf({ size, cells }, x, b.with(0, 0).with(1, 0).with(24, 0))).toBeLessThanOrEqual(rtol);
  });
});
