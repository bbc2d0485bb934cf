// The fluid of smoke.js, apart from its pressure solve.

// A texel of `flow` holds the velocities through its cell's right and upper faces, the smoke, and the time.
const SIMULATION = /* wgsl */ `
@group(0) @binding(0) var flow: texture_2d<f32>;
@group(0) @binding(1) var cells: texture_2d<u32>;
@group(0) @binding(2) var pressure: texture_2d<f32>;
@group(0) @binding(3) var flowOut: texture_storage_2d<rgba32float, write>;
@group(0) @binding(4) var cellsOut: texture_storage_2d<r32uint, write>;
@group(0) @binding(5) var inflowOut: texture_storage_2d<r32float, write>;

const FREE = 0u;
const SOLID = 2u;

fn size() -> vec2i { return vec2i(textureDimensions(flow)); }
fn inside(p: vec2i) -> bool { return all(p >= vec2i()) && all(p < size()); }
fn flowAt(p: vec2i) -> vec4f { return select(vec4f(), textureLoad(flow, p, 0), inside(p)); }
fn pressureAt(p: vec2i) -> f32 { return select(0.0, textureLoad(pressure, p, 0).x, inside(p)); }
// Above the open top there is air.
fn isFree(p: vec2i) -> bool { return p.y == size().y || (inside(p) && textureLoad(cells, p, 0).x == FREE); }

fn openFaces(p: vec2i) -> vec2f {
  return f32(isFree(p)) * vec2f(f32(isFree(p + vec2i(1, 0))), f32(isFree(p + vec2i(0, 1))));
}

fn interpolate(at: vec2f) -> vec4f {
  let p = vec2i(floor(at));
  let lower = mix(flowAt(p), flowAt(p + vec2i(1, 0)), fract(at.x));
  let upper = mix(flowAt(p + vec2i(0, 1)), flowAt(p + vec2i(1, 1)), fract(at.x));
  return mix(lower, upper, fract(at.y));
}

@compute @workgroup_size(8, 8) fn moveBall(@builtin(global_invocation_id) id: vec3u) {
  let centre = vec2f(size()) * vec2f(0.5 + 0.1 * sin(flowAt(vec2i()).w / 12), 0.45);
  textureStore(cellsOut, id.xy, vec4u(select(FREE, SOLID, distance(vec2f(id.xy), centre) < 5)));
}

@compute @workgroup_size(8, 8) fn advect(@builtin(global_invocation_id) id: vec3u) {
  let p = vec2i(id.xy);
  let carried = interpolate(vec2f(p) - flowAt(p).xy);
  let smoke = max(carried.z, f32(distance(vec2f(p), vec2f(f32(size().x) / 2, 5)) < 4));
  let velocity = (carried.xy + vec2f(0, 0.3 * smoke)) * openFaces(p);
  textureStore(flowOut, p, vec4f(velocity, smoke, flowAt(p).w + 1));
}

@compute @workgroup_size(8, 8) fn measureInflow(@builtin(global_invocation_id) id: vec3u) {
  let p = vec2i(id.xy);
  textureStore(inflowOut, p, vec4f(flowAt(p - vec2i(1, 0)).x + flowAt(p - vec2i(0, 1)).y - flowAt(p).x - flowAt(p).y));
}

@compute @workgroup_size(8, 8) fn project(@builtin(global_invocation_id) id: vec3u) {
  let p = vec2i(id.xy);
  let gradient = vec2f(pressureAt(p + vec2i(1, 0)), pressureAt(p + vec2i(0, 1))) - pressureAt(p);
  textureStore(flowOut, p, flowAt(p) - vec4f(gradient * openFaces(p), 0, 0));
}`;

const PIXELS_A_CELL = 8;
const PICTURE = /* wgsl */ `
@group(0) @binding(0) var flow: texture_2d<f32>;
@group(0) @binding(1) var cells: texture_2d<u32>;

@vertex fn corner(@builtin(vertex_index) n: u32) -> @builtin(position) vec4f {
  return vec4f(f32(n % 2) * 4 - 1, f32(n / 2) * 4 - 1, 0, 1);
}

@fragment fn shade(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  let down = vec2u(pixel.xy) / ${PIXELS_A_CELL};
  let p = vec2u(down.x, textureDimensions(flow).y - 1 - down.y);
  return vec4f(select(vec3f(textureLoad(flow, p, 0).z), vec3f(0, 0.5, 0.5), textureLoad(cells, p, 0).x != 0), 1);
}`;

const BINDINGS = ['flow', 'cells', 'pressure', 'flowOut', 'cellsOut', 'inflowOut'];

function bind(device, pipeline, textures) {
  const entries = Object.entries(textures).map(([name, texture]) => ({
    binding: BINDINGS.indexOf(name),
    resource: texture.createView(),
  }));
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}

/** A function that encodes one of the kernels on these textures, whose sides are multiples of 8. */
export function kernel(device, entryPoint, textures) {
  const module = device.createShaderModule({ code: SIMULATION });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module, entryPoint } });
  const bindGroup = bind(device, pipeline, textures);
  return (encoder) => {
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(textures.flow.width / 8, textures.flow.height / 8);
    pass.end();
  };
}

export function display(device, encoder, textures) {
  const canvas = document.body.appendChild(document.createElement('canvas'));
  [canvas.width, canvas.height] = [PIXELS_A_CELL * textures.flow.width, PIXELS_A_CELL * textures.flow.height];
  const [context, format] = [canvas.getContext('webgpu'), navigator.gpu.getPreferredCanvasFormat()];
  context.configure({ device, format });
  const module = device.createShaderModule({ code: PICTURE });
  const stages = { vertex: { module }, fragment: { module, targets: [{ format }] } };
  const pipeline = device.createRenderPipeline({ layout: 'auto', ...stages });
  const view = context.getCurrentTexture().createView();
  const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, bind(device, pipeline, textures));
  pass.draw(3);
  pass.end();
}

/** The largest size of an entry in an r32float texture whose width is a multiple of 64. */
export async function largestIn(device, texture) {
  const { width, height } = texture;
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  const buffer = device.createBuffer({ size: 4 * width * height, usage });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 4 * width }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  return new Float32Array(buffer.getMappedRange()).reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}
