import { codeLoader } from '../../wasm/code.js';
import { type ThreadOptions, Workspace } from '../../wasm/workspace.js';

/** A cell costs a solve about as much as one entry of a matrix, which needs a set-up too. */
const ENTRIES_A_CELL = 1;

const loadCode = /* @__PURE__ */ codeLoader(
  () => import('../../wasm/generated/grid-binary.js'),
  () => import('../../wasm/generated/grid-fallback.js'),
);

/** What the CPU back end must be loaded with to run a grid's launches: only such a workspace has their kernels. */
export const gridWorkspace = async (options: ThreadOptions, cells: number): Promise<Workspace> =>
  new Workspace(options, ENTRIES_A_CELL * cells, await loadCode());
