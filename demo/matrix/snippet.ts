import type { SolverOptions } from 'vcycle';
import type { System } from './systems.js';

/** A Node program that solves the system as the page does. */
export function snippet({ imports, code }: System, options: SolverOptions): string {
  const readers = [...new Set(imports.vcycle)];
  const chosen = Object.entries(options).filter(([, value]) => value !== 'auto');
  return [
    ...(readers.length > 0 ? ['import { readFile } from "node:fs/promises";'] : []),
    `import { ${[...readers, 'solve'].join(', ')} } from "vcycle";`,
    ...(imports.gallery ? [`import { ${imports.gallery} } from "vcycle/gallery";`] : []),
    '',
    code.A,
    code.b,
    `const { x, message } = await solve(A, b, ${literal(Object.fromEntries(chosen))});`,
    'console.log(message, x);',
  ].join('\n');
}

function literal(value: unknown): string {
  if (typeof value === 'number') return value.toExponential();
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${literal(field)}`);
  return `{ ${fields.join(', ')} }`;
}
