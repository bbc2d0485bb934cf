import { readFile } from 'node:fs/promises';
import { type FlagValues, fileError, numberFlag, usageError } from './command.js';

/** Solver options as the user wrote them. The library checks them, so that the command never falls behind it. */
export type RawOptions = Record<string, unknown>;

export const SOLVER_FLAGS = {
  backend: { value: 'NAME', help: 'auto (the default), webgpu or cpu' },
  method: { value: 'NAME', help: 'the Krylov method, such as cg or fcg (default: auto)' },
  preconditioner: { value: 'SPEC', help: 'a name such as amg or jacobi, or JSON (default: auto)' },
  rtol: { value: 'X', help: 'stop at norm(b - A x) <= X norm(b) (default: 1e-8)' },
  atol: { value: 'X', help: 'or at norm(b - A x) <= X (default: 0)' },
  'max-iterations': { value: 'N', help: 'give up after N iterations (default: 1000)' },
  config: { value: 'FILE', help: 'any solver options as JSON; flags win over it' },
} as const;

export async function loadOptions(flags: FlagValues<typeof SOLVER_FLAGS>): Promise<RawOptions> {
  const { backend, method, preconditioner, config } = flags;
  const given = {
    backend,
    method,
    preconditioner:
      preconditioner && /^\s*[{"]/.test(preconditioner)
        ? parseJson('--preconditioner', preconditioner)
        : preconditioner,
    rtol: numberFlag('rtol', flags.rtol),
    atol: numberFlag('atol', flags.atol),
    maxIterations: numberFlag('max-iterations', flags['max-iterations']),
  };
  const options = config ? await readConfig(config) : {};
  return { ...options, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

/** Hands a problem's node coordinates to AMG, unless the user chose another preconditioner or near-null space. */
export function withCoordinates(options: RawOptions, coordinates: Float64Array | undefined): RawOptions {
  const { preconditioner = 'amg' } = options;
  const amg = preconditioner === 'amg' ? { type: 'amg' } : preconditioner;
  if (!coordinates || !isObject(amg) || amg.type !== 'amg' || 'nearNullspace' in amg) return options;
  return { ...options, preconditioner: { coordinates, ...amg } };
}

async function readConfig(file: string): Promise<RawOptions> {
  const bytes = await readFile(file).catch((error: unknown) => {
    throw fileError(file, error);
  });
  // Windows PowerShell redirects to UTF-16. The decoder drops a byte-order mark.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const options = parseJson(file, new TextDecoder(encoding).decode(bytes));
  if (!isObject(options)) throw usageError(`${file} must hold an object of solver options, such as { "rtol": 1e-10 }.`);
  return options;
}

function parseJson(name: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw usageError(
      `${name} is not valid JSON, in which keys and strings take double quotes: ${(error as Error).message}`,
    );
  }
}

const isObject = (value: unknown): value is RawOptions =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
