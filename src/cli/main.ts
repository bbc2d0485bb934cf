#!/usr/bin/env node
import { createRequire } from 'node:module';
import { VcycleError } from '../node.js';
import { type Command, usageError } from './command.js';
import { compareCommand } from './compare.js';
import { EXIT, exitCodeOf } from './exit.js';
import { columns } from './format.js';
import { infoCommand } from './info.js';
import { solveCommand } from './solve.js';

const COMMANDS = new Map<string, Command>([
  ['solve', solveCommand],
  ['info', infoCommand],
  ['compare', compareCommand],
]);

const HELP = `vcycle solves sparse linear systems on WebGPU or the CPU.

Usage: vcycle COMMAND [options]

Commands:
${columns(
  [...COMMANDS].map(([name, { summary }]) => [name, summary]),
  { indent: true },
)}

Options:
${columns(
  [
    ['-h, --help', "print this help, or after a command, that command's"],
    ['-v, --version', 'print the version'],
  ],
  { indent: true },
)}

Examples:
  vcycle solve A.mtx b.mtx --out x.mtx
  vcycle solve --gallery poisson3d --size 64
  vcycle info A.mtx.gz
  vcycle compare A.mtx --preconditioner amg,ilu,jacobi`;

async function main([name, ...args]: string[]): Promise<number> {
  const command = COMMANDS.get(name);
  if (command) return command.run(args);
  if (name === 'help' && args.length > 0) return main([args[0], '--help']);
  if (name === undefined) {
    console.error(HELP);
    return EXIT.badInput;
  }
  if (name === '--help' || name === '-h' || name === 'help') console.log(HELP);
  else if (name === '--version' || name === '-v')
    console.log(createRequire(import.meta.url)('vcycle/package.json').version);
  else
    throw usageError(
      `'${name}' is not a command. Start with one of: ${[...COMMANDS.keys()].join(', ')}. See vcycle --help.`,
    );
  return EXIT.success;
}

function report(error: unknown): number {
  console.error('vcycle:', error instanceof VcycleError ? error.message : error);
  return exitCodeOf(error);
}

const flush = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise((resolve) => stream.write('', resolve));

// A reader such as `head` may close the pipe early, which is no fault of the solve.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exit(report(usageError(`Cannot write to standard output: ${error.message}`)));
});

const code = await main(process.argv.slice(2)).catch(report);
await Promise.all([flush(process.stdout), flush(process.stderr)]);
// A live GPU device or an unread standard input would keep the process waiting.
process.exit(code);
