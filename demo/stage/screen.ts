import type { Gpu } from '../shell/gpu.js';
import { ASPECT, type Grid } from './grid.js';
import { type Bindable, bind, gridShader } from './resources.js';
import screenCode from './screen.wgsl?raw';

/** Denser screens cost fill rate, and show no more of a grid this coarse. */
const MOST_PIXELS_PER_POINT = 2;
/** On an emulator, any more pixels would cost more than the simulation. */
const SOFTWARE_PIXELS_PER_CELL = 5;

export type Draw = (encoder: GPUCommandEncoder) => void;

/** A canvas that one fragment shader fills. It keeps to its size on the page. */
export async function createScreen(
  { device, software }: Gpu,
  canvas: HTMLCanvasElement,
  grid: Grid,
  shading: { code: string; resources: Bindable[] },
): Promise<Draw> {
  const context = canvas.getContext('webgpu');
  if (!context) throw new Error('This browser cannot draw to a canvas with WebGPU.');
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format });
  const module = gridShader(device, grid, screenCode, shading.code);
  const pipeline = await device.createRenderPipelineAsync({
    layout: 'auto',
    vertex: { module },
    fragment: { module, targets: [{ format }] },
  });
  const bindings = bind(device, pipeline, shading.resources);

  return (encoder) => {
    const wanted = Math.round(canvas.clientWidth * Math.min(devicePixelRatio, MOST_PIXELS_PER_POINT));
    const width = Math.max(grid.width, Math.min(wanted, software ? SOFTWARE_PIXELS_PER_CELL * grid.width : wanted));
    if (canvas.width !== width) Object.assign(canvas, { width, height: Math.round(width / ASPECT) });
    const view = context.getCurrentTexture().createView();
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindings);
    pass.draw(3);
    pass.end();
  };
}
