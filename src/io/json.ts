import { show } from '../errors.js';
import { isRecord } from '../schema.js';
import { type Dense, transposed } from './dense.js';
import { invalidFile, quote } from './limits.js';
import { MUST_BE_FINITE } from './numerals.js';

const FORMS = 'JSON is read as a list of numbers, or a list of rows, which may be the one value of an object.';

/** A list of numbers is a column, and a list of lists is rows. */
export function parseJson(bytes: Uint8Array): Dense {
  const list = listIn(parse(new TextDecoder().decode(bytes)));
  const rows = Array.isArray(list[0]) ? list : undefined;
  const cols = rows ? (list[0] as unknown[]).length : 1;
  if (list.length === 0 || cols === 0) throw invalidFile('The JSON list is empty.');
  for (const [i, item] of list.entries()) {
    if (!rows) checkNumber(item, i);
    else if (Array.isArray(item) && item.length === cols) for (const entry of item) checkNumber(entry, i);
    else throw invalidFile(`Item ${i} of the JSON list is not a list of ${cols} numbers, as the first is.`);
  }
  const at = rows ? (i: number, j: number) => (list as number[][])[i][j] : (i: number) => list[i] as number;
  return { rows: list.length, cols, at };
}

/** People write a list of vectors as readily as a list of rows, so only the shape can tell which this is. */
export function orientJson(dense: Dense, expectedRows?: number): Dense {
  const { rows, cols } = dense;
  if (rows === expectedRows) return dense;
  if (cols === expectedRows) return transposed(dense);
  if (rows === 1 || rows > cols || expectedRows !== undefined) return dense;
  throw invalidFile(
    `The JSON holds ${rows} lists of ${cols} numbers, which could be vectors or rows. Give the vectors' length as the option rows.`,
  );
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const advice = /\b(NaN|Infinity)\b/.test(text) ? MUST_BE_FINITE : FORMS;
    const reason = (cause as Error).message.replace(/[^ -~]+/g, ' ');
    throw invalidFile(`The file starts like JSON, but is not valid: ${reason}. ${advice}`, { cause });
  }
}

function listIn(json: unknown): unknown[] {
  let value = json;
  while (isRecord(value)) {
    const keys = Object.keys(value);
    const values = Object.values(value);
    // This is how JSON.stringify writes a typed array, and pandas a Series.
    if (typeof values[0] === 'number' && keys.every((key, i) => key === String(i))) return values;
    if (keys.length !== 1) throw invalidFile(`The JSON object has the keys ${quote(keys.join(', '))}. ${FORMS}`);
    value = values[0];
  }
  if (Array.isArray(value)) return value;
  throw invalidFile(`The JSON holds no list. ${FORMS}`);
}

function checkNumber(value: unknown, i: number): void {
  if (Number.isFinite(value)) return;
  const found = typeof value === 'string' ? `the string ${quote(value)}` : show(value);
  throw invalidFile(`Item ${i} of the JSON list holds ${found}, which is not a finite number.`);
}
