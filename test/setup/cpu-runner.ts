import { TestRunner } from 'vitest';

/** Keeps, of a file in test/gpu, the blocks that `BACKENDS` made for the CPU. The rest runs in the `gpu` project. */
export default class CpuRunner extends TestRunner {
  override async importFile(path: string, source: 'collect' | 'setup'): Promise<void> {
    await super.importFile(path, source);
    // No body of a `describe` has run yet, so one that asks for a device is dropped before it does.
    const { tasks } = TestRunner.getCurrentSuite();
    tasks.splice(0, tasks.length, ...tasks.filter(({ name }) => /\bcpu\b/.test(name)));
  }
}
