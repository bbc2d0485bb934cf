import type { SolverOptions } from 'vcycle';
import type { System } from './systems.js';

/** A Node program that solves the system as the page does. */
export function snippet({ imports, code, coordinates }: System, options: SolverOptions): string {
  const readers = [...new Set(imports.vcycle)];
  const chosen = Object.entries(options).filter(([, value]) => value !== 'auto');
  const fields = [...fieldsOf(chosen), ...(coordinates ? ['coordinates'] : [])];
  return [
    ...(readers.length > 0 ? ['import { readFile } from "node:fs/promises";'] : []),
    `import { ${[...readers, 'solve'].join(', ')} } from "vcycle";`,
    ...(imports.gallery ? [`import { ${imports.gallery} } from "vcycle/gallery";`] : []),
    '',
    code.A,
    code.b,
    `const { x, message } = await solve(A, b, { ${fields.join(', ')} });`,
    'console.log(message, x);',
  ].join('\n');
}

const fieldsOf = (entries: [string, unknown][]): string[] => entries.map(([key, value]) => `${key}: ${literal(value)}`);

function literal(value: unknown): string {
  if (typeof value === 'number') return value.toExponential();
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return `{ ${fieldsOf(Object.entries(value)).join(', ')} }`;
}
