import { expect, onTestFinished, vi } from 'vitest';
import { nodeThreads } from '../../src/node/threads.js';
import { NATIVE_THREADS } from '../../src/wasm/thread.js';
import { Workspace } from '../../src/wasm/workspace.js';

/** Gives the present test Node's threads. Without them a host test runs on one, whatever it asks for. */
export function useThreads(): void {
  vi.stubGlobal(NATIVE_THREADS, nodeThreads);
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(new Workspace({ threads: 3 }).threads).toBe(3);
}
