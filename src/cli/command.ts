import { getSystemErrorMap, parseArgs } from 'node:util';
import { VcycleError } from '../node.js';
import { EXIT } from './exit.js';
import { columns } from './format.js';

export interface Command {
  readonly summary: string;
  /** Takes the arguments after the command's name, and gives the exit code. */
  run(args: string[]): Promise<number>;
}

/** One entry serves both the parser and the help. A flag with no `value` is a switch. */
interface Flag {
  readonly value?: string;
  readonly help: string;
  /** Whether it may be given several times. */
  readonly multiple?: true;
}

export type Flags = Readonly<Record<string, Flag>>;

export type FlagValues<F extends Flags> = {
  readonly [Name in keyof F]?: F[Name] extends { multiple: true }
    ? string[]
    : F[Name] extends { value: string }
      ? string
      : true;
};

interface Definition<F extends Flags> {
  readonly name: string;
  readonly summary: string;
  /** The help's text above and below the flags. */
  readonly usage: string;
  readonly notes: string;
  readonly flags: F;
  run(files: string[], flags: FlagValues<F>): Promise<number>;
}

export const usageError = (message: string): VcycleError => new VcycleError('invalid-option', message);

/** An error that starts with the file it is about. */
export function fileError(name: string, error: unknown): VcycleError {
  const { message, cause } = error as Error;
  const reason = systemReason(error) ?? systemReason(cause);
  const code = error instanceof VcycleError ? error.code : 'invalid-file';
  return new VcycleError(code, `${name}: ${reason ? `${reason}.` : message}`, { cause: error });
}

/** The operating system's own words, without Node's error code and call name. */
function systemReason(error: unknown): string | undefined {
  const { errno, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  return errno && syscall ? getSystemErrorMap().get(errno)?.[1] : undefined;
}

export function defineCommand<F extends Flags>({ name, summary, usage, notes, flags, run }: Definition<F>): Command {
  const all: Flags = { ...flags, help: { help: 'print this help' } };
  return {
    summary,
    async run(args) {
      const { values, positionals } = parse(name, all, args);
      if (!values.help) return run(positionals, values as FlagValues<F>);
      const rows = Object.entries(all).map(([flag, { value, help }]) => [`--${flag} ${value ?? ''}`, help]);
      console.log(`${usage}\n\nOptions:\n${columns(rows, { indent: true })}\n\n${notes}`);
      return EXIT.success;
    },
  };
}

export function numberFlag(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (text.trim() === '' || !Number.isFinite(Number(text)))
    throw usageError(`--${flag} must be a number, but it is '${text}'.`);
  return Number(text);
}

/** The checks are made here, since the messages of `strict` parsing do not say what the command accepts. */
function parse(
  command: string,
  flags: Flags,
  args: string[],
): { values: Record<string, unknown>; positionals: string[] } {
  const types = Object.entries(flags).map(
    ([name, { value, multiple = false }]) => [name, { type: value ? 'string' : 'boolean', multiple }] as const,
  );
  const options = { ...Object.fromEntries(types), help: { type: 'boolean', short: 'h' } } as const;
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const seen = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value } = token;
    if (!Object.hasOwn(flags, name)) {
      const known = Object.keys(flags).map((flag) => `--${flag}`);
      throw usageError(`${rawName} is not an option of ${command}, which takes: ${known.join(', ')}.`);
    }
    const needed = flags[name].value;
    if (needed && (!value || (!token.inlineValue && value.startsWith('--'))))
      throw usageError(`${rawName} needs a value: ${rawName} ${needed}.`);
    if (!needed && value !== undefined) throw usageError(`${rawName} takes no value.`);
    if (needed && !flags[name].multiple && seen.has(name)) throw usageError(`${rawName} is given twice.`);
    seen.add(name);
  }
  return { values, positionals };
}
