// WGSL has no generics, so shaders are specialised by a small line-based preprocessor:
//
//   #include name           the shader of that name
//   #if name / #else / #end on a setting; 0, false and undefined fail
//   #for n in name / #end   once for each item of a list, or for each number below a count
//   #unroll r in name / #end  a loop with the WGSL index r, written out where that is short
//   #unroll c in C around R   the same, for a loop that holds another, of R turns
//   $name, $item.field      a setting's value

export interface Settings {
  readonly [name: string]: string | number | boolean | undefined | Settings | readonly Settings[];
}

/** Blocks up to this size are unrolled; beyond it the code would grow faster than it pays. */
const UNROLL_LIMIT = 8;
/** Two nested loops are both unrolled up to this many turns in all. FXC takes 12 s over 8 x 8 in double-single. */
const NESTED_UNROLL_LIMIT = 18;

const unrolls = (turns: number, innerTurns = 1): boolean =>
  turns <= UNROLL_LIMIT && turns * innerTurns <= NESTED_UNROLL_LIMIT;

/** The turns that remain of two nested loops over a block, once they are unrolled as far as they will be. */
export const turnsOver = (inner: number, outer: number): number =>
  (unrolls(inner) ? 1 : inner) * (unrolls(outer, inner) ? 1 : outer);

export function expand(source: string, settings: Settings, include: (name: string) => string): string {
  const linesOf = (text: string): string[] =>
    text
      .split(/\r?\n/)
      .flatMap((line) => (line.startsWith('#include ') ? linesOf(include(line.slice(9).trim())) : [line]));
  return expandLines(linesOf(source), settings).join('\n');
}

function expandLines(lines: string[], settings: Settings): string[] {
  const output: string[] = [];
  for (let at = 0; at < lines.length; at++) {
    if (!lines[at].startsWith('#')) {
      output.push(lines[at].replace(/\$(\w+(?:\.\w+)?)/g, (_, path) => String(lookUp(settings, path))));
      continue;
    }
    const { middle, end } = findEnd(lines, at);
    output.push(...expandBlock(lines[at], lines.slice(at + 1, middle), lines.slice(middle + 1, end), settings));
    at = end;
  }
  return output;
}

function expandBlock(directive: string, body: string[], otherwise: string[], settings: Settings): string[] {
  const [keyword, name, , over, , inner] = directive.trim().split(' ');
  if (keyword === '#if') return expandLines(lookUp(settings, name) ? body : otherwise, settings);
  const subject = lookUp(settings, over) as number | Settings[];
  const items = typeof subject === 'number' ? Array.from({ length: subject }, (_, n) => n) : subject;
  if (keyword === '#for') return items.flatMap((item) => expandLines(body, { ...settings, [name]: item }));
  const code = expandLines(body, settings);
  if (!unrolls(items.length, inner ? (lookUp(settings, inner) as number) : 1))
    return [`for (var ${name} = 0u; ${name} < ${items.length}u; ${name}++) {`, ...code, '}'];
  return items.flatMap((n) => [`{ const ${name} = ${n}u;`, ...code, '}']);
}

/** The `#else` and `#end` that match the directive at `start`. With no `#else`, both are the `#end`. */
function findEnd(lines: string[], start: number): { middle: number; end: number } {
  let middle: number | undefined;
  for (let at = start + 1, depth = 0; at < lines.length; at++) {
    if (lines[at].startsWith('#else')) middle = depth === 0 ? at : middle;
    else if (lines[at].startsWith('#end') && depth-- === 0) return { middle: middle ?? at, end: at };
    else if (/^#(if|for|unroll) /.test(lines[at])) depth++;
  }
  throw new Error(`A shader has no #end for "${lines[start]}".`);
}

function lookUp(settings: Settings, path: string): Settings[string] {
  const [name, field] = path.split('.');
  return field ? (settings[name] as Settings)[field] : settings[name];
}
