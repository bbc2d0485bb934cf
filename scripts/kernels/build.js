// Compiles kernels/*.ts into src/wasm/generated: WebAssembly with SIMD, and JavaScript for where that is forbidden.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { declarations, signaturesIn } from './signatures.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const output = join(root, 'src/wasm/generated');
const BANNER = '// Generated from kernels/ by scripts/kernels/build.js.\n';

const COMMON = ['-O3', '--noAssert', '--runtime', 'stub', '--importMemory', '--noExportMemory', '--use', 'abort='];
/** `--lowMemoryUnused` folds constant offsets into loads and stores. The allocator leaves that first kilobyte free. */
const NATIVE = ['--enable', 'simd,threads', '--sharedMemory', '--maximumMemory', '65536', '--lowMemoryUnused'];
const PLAIN = ['--disable', 'nontrapping-f2i'];
/** Biome cannot parse a decorator on a function, so helpers up to this size are inlined without `@inline`. */
const INLINED_SIZE = 400;
/** What any arena and any Krylov method need. */
const IN_BOTH_MODULES = ['kernels/memory.ts', 'kernels/cpu/combine.ts'];

function sourcesIn(folder) {
  const names = readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).sort();
  const files = names.filter((name) => /\.[jt]s$/.test(name)).map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
  return new Map(files.map((file) => [file, readFileSync(join(root, file), 'utf8')]));
}

async function compile(entries, flags) {
  const { default: asc } = await import('assemblyscript/asc');
  const { default: binaryen } = await import('assemblyscript/binaryen');
  let binary;
  const writeFile = (_name, contents) => {
    binary = contents;
  };
  const args = [...entries, '--baseDir', root, '--outFile', 'kernels.wasm', ...COMMON, ...flags];
  const { error, stderr } = await asc.main(args, { writeFile });
  if (error) throw new Error(`The kernels do not compile.\n${stderr}`);
  const module = binaryen.readBinary(binary);
  const features = ['BulkMemory', 'BulkMemoryOpt', 'SignExt', 'MutableGlobals'];
  if (flags === NATIVE) features.push('SIMD128', 'Atomics', 'NontrappingFPToInt');
  module.setFeatures(features.reduce((all, name) => all | binaryen.Features[name], 0));
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(INLINED_SIZE);
  module.runPasses(['inlining-optimizing']);
  if (/\(data /.test(module.emitText()))
    throw new Error('A kernel uses static data, as Math.log does, but the arena has no place for it.');
  return module;
}

/** wasm2js writes a module with one small memory. We need an instance for each arena, with addresses past 2 GB. */
function asFactory(javascript) {
  const [body] = javascript.split(/^var memasmFunc/m);
  const unsigned = body.replace(/ >> (\d)\]/g, ' >>> $1]');
  return `export function instantiate(buffer) {${unsigned}return asmFunc({ env: { memory: { buffer } } });\n}\n`;
}

async function moduleFiles(prefix, entries) {
  const base64 = Buffer.from((await compile(entries, NATIVE)).emitBinary()).toString('base64');
  return {
    [`${prefix}binary.ts`]: `export const BINARY: string = '${base64}';\n`,
    [`${prefix}fallback.js`]: asFactory((await compile(entries, PLAIN)).emitAsmjs()),
    [`${prefix}fallback.d.ts`]: 'export function instantiate(buffer: ArrayBufferLike): unknown;\n',
  };
}

/** Grids have a module of their own, so that neither entry of the package carries the other's kernels. */
async function generate(sources) {
  const entries = [...sources.keys()].filter((file) => !file.startsWith('kernels/lib/'));
  const forGrids = entries.filter((file) => file.startsWith('kernels/grid/'));
  const forMatrices = entries.filter((file) => !forGrids.includes(file));
  return {
    'signatures.ts': declarations(entries.flatMap((file) => signaturesIn(sources.get(file)))),
    ...(await moduleFiles('', forMatrices)),
    ...(await moduleFiles('grid-', [...forGrids, ...IN_BOTH_MODULES])),
  };
}

const sources = sourcesIn('kernels');
const stamp = createHash('sha256')
  .update(JSON.stringify([...sources, ...sourcesIn('scripts/kernels')]))
  .digest('hex');
const stampFile = join(output, 'stamp');
if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
  const files = await generate(sources);
  mkdirSync(output, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(output, name), BANNER + text);
  writeFileSync(stampFile, stamp);
}
