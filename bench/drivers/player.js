// Plays a scene through `encodeUpdate` and `encode`, in any runtime.

const USAGE = { copySource: 0x4, copyTarget: 0x8, storage: 0x80, mapRead: 0x1 };

/** Counts the calls of an object's method from now on. */
function countCalls(object, method, onCall) {
  const original = object[method].bind(object);
  object[method] = (...args) => {
    onCall();
    return original(...args);
  };
}

export class Player {
  /** Pipelines that were compiled while the caller waited. */
  blockingCompilations = 0;
  #buffers;

  /** The solver was set up on the scene's first frame. `source` is what it takes of each: a grid's takes 'cells'. */
  constructor(solver, scene, source = 'values') {
    Object.assign(this, { solver, scene, source, device: solver.device });
    const { [source]: values, b } = scene.frame(0);
    const usage = USAGE.storage | USAGE.copySource | USAGE.copyTarget;
    const like = ({ byteLength }) => this.device.createBuffer({ size: byteLength, usage });
    this.#buffers = { values: like(values), b: like(b), x: like(b) };
    countCalls(this.device, 'createComputePipeline', () => this.blockingCompilations++);
  }

  /** Frame k, from the last one's x. Gives its status, its time on this thread and in all, and all its dispatches. */
  async play(k, options) {
    const { solver, device } = this;
    const { values, b, x } = this.#buffers;
    const frame = this.scene.frame(k);
    device.queue.writeBuffer(values, 0, frame[this.source]);
    device.queue.writeBuffer(b, 0, frame.b);
    await device.queue.onSubmittedWorkDone();
    const began = performance.now();
    const encoder = device.createCommandEncoder();
    let dispatches = 0;
    const beginPass = encoder.beginComputePass.bind(encoder);
    encoder.beginComputePass = (descriptor) => {
      const pass = beginPass(descriptor);
      countCalls(pass, 'dispatchWorkgroups', () => dispatches++);
      return pass;
    };
    if (!this.scene.isStill) solver.encodeUpdate(encoder, this.source === 'cells' ? { cells: values } : values);
    solver.encode(encoder, { b, x }, options);
    device.queue.submit([encoder.finish()]);
    const threadMs = performance.now() - began;
    await device.queue.onSubmittedWorkDone();
    const frameMs = performance.now() - began;
    const status = await solver.readStatus();
    return { ...status, dispatches, threadMs, frameMs, residual: await this.#trueResidual(frame) };
  }

  async #trueResidual({ values, b }) {
    const x = await this.#readX();
    const { rows, rowPtr, colIdx } = this.scene.pattern;
    let [missed, given] = [0, 0];
    for (let i = 0; i < rows; i++) {
      let r = b[i];
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) r -= values[k] * x[colIdx[k]];
      missed += r * r;
      given += b[i] * b[i];
    }
    return Math.sqrt(missed / given);
  }

  async #readX() {
    const { x } = this.#buffers;
    const staging = this.device.createBuffer({ size: x.size, usage: USAGE.mapRead | USAGE.copyTarget });
    const encoder = this.device.createCommandEncoder();
    encoder.copyBufferToBuffer(x, 0, staging, 0, x.size);
    this.device.queue.submit([encoder.finish()]);
    await staging.mapAsync(USAGE.mapRead);
    const values = new Float32Array(staging.getMappedRange().slice(0));
    staging.destroy();
    return values;
  }
}
