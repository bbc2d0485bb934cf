// Reads the kernels' signatures, so that TypeScript checks every call against the AssemblyScript source.

const ARRAYS = {
  f64: 'Float64Array',
  f32: 'Float32Array',
  i32: 'Int32Array',
  u32: 'Uint32Array',
  u16: 'Uint16Array',
  u8: 'Uint8Array',
};

/** Each exported function's name, parameters and result. */
export function signaturesIn(source) {
  const code = source.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '');
  return [...code.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm)].map(([, name, list, result]) => {
    const parameters = list.split(',').filter((text) => text.trim() !== '');
    return { name, parameters: parameters.map((text) => parameterOf(name, text)), result };
  });
}

/** `kind` is a letter for the marshaller: a number, an array that is read or written, or a matrix. */
function parameterOf(kernel, text) {
  const [name, declared] = text.split(':').map((part) => part.trim());
  const base = declared.replace(/\s*\| null$/, '');
  const orAbsent = base === declared ? '' : ' | undefined';
  const [, access, element] = base.match(/^(In|Out)<(\w+)>$/) ?? [];
  if (ARRAYS[element]) return { name, kind: access === 'In' ? 'r' : 'w', type: ARRAYS[element] + orAbsent };
  if (base === 'Matrix') return { name, kind: 'm', type: `MatrixArgument${orAbsent}` };
  if (base === 'bool') return { name, kind: 'n', type: 'boolean' };
  if (['i32', 'f64', 'f32'].includes(base)) return { name, kind: 'n', type: 'number' };
  throw new Error(`Parameter ${name} of kernel ${kernel} has the type ${declared}, which cannot come from JavaScript.`);
}

/** A kernel that begins (first, last, thread) works on a range, and is called in chunks. */
const isRanged = ({ parameters }) =>
  parameters
    .slice(0, 3)
    .map(({ name }) => name.replace('_', ''))
    .join() === 'first,last,thread';

export function declarations(signatures) {
  const list = (parameters) => parameters.map(({ name, type }) => `${name}: ${type}`).join(', ');
  const own = (signature) => signature.parameters.slice(isRanged(signature) ? 3 : 0);
  const members = (ranged) =>
    signatures
      .filter((signature) => isRanged(signature) === ranged)
      .map((signature) => `  ${signature.name}: [${list(own(signature))}];\n`)
      .join('');
  const kinds = signatures.map(
    (signature) =>
      `  ${signature.name}: '${own(signature)
        .map(({ kind }) => kind)
        .join('')}',\n`,
  );
  return `import type { MatrixArgument } from '../argument.js';

export interface RangedKernels {\n${members(true)}}

export interface WholeKernels {\n${members(false)}}

export const PARAMETER_KINDS = {\n${kinds.join('')}};
`;
}
