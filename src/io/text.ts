// Tells the kinds of text file apart: Matrix Market, JSON, and tables.
import type { Listing } from './body.js';
import type { Budget } from './budget.js';
import { cellsOf, countFields, isLabel, type Line, linesOf, type Separator, sampleOf, separatorOf } from './cells.js';
import type { Dense } from './dense.js';
import { foreignText } from './foreign.js';
import { parseJson } from './json.js';
import { invalidFile, invalidLine, quote } from './limits.js';
import { readListing } from './matrix-market.js';
import { asText, type Chunks, collect, HEAD_BYTES, inChunks, type Opened, open } from './source.js';
import { parseTable, type Table } from './table.js';

export type TextContents = { listing: Listing } | { json: Dense } | { table: Table };

type Target = 'matrix' | 'vectors';

const BANNER = /^[ \t"]*%+[ \t]*matrixmarket/im;

/** Octave saves a column as numbers below comments, which is a table like any other. */
const OCTAVE_COLUMN = /^# type: matrix\s+# rows: \d+\s+# columns: 1\s*$/m;

export async function readText(file: Opened, target: Target, budget: Budget): Promise<TextContents> {
  const text = await asText(file);
  const { head } = text;
  if (BANNER.test(head) || /^\s*%%/.test(head)) return { listing: await readListing(unsheet(text), target, budget) };
  if (target === 'vectors' && isLongColumn(head)) return { listing: await readListing(text, target, budget) };
  const foreign = foreignText(head);
  if (foreign && !(OCTAVE_COLUMN.test(head) && head.split('# name:').length === 2)) throw foreign;
  const bytes = await collect(budget.metered(text.chunks));
  budget.check('vectors', countFields(bytes), 'numbers or lines');
  if (/^\s*(\[\s*([^a-z\s]|nan|inf|null)|\{)/i.test(head)) return { json: parseJson(bytes) };
  if (head.includes('\0')) {
    throw invalidFile('The file is binary, and in no known format. Save it as Matrix Market, .npz, .npy or CSV.');
  }
  const sample = sampleOf(bytes);
  const guess = separatorOf(sample);
  const separator = guess === ',' && target === 'vectors' && hasDecimalCommas(bytes, sample) ? ' ' : guess;
  if (!hasSizeLine(bytes, separator, target)) return { table: parseTable(bytes, separator) };
  return { listing: await readListing(await open(blankOut(inChunks(bytes), separator)), target, budget) };
}

/** Whether this starts a long column of bare numbers, with no header, which can be parsed as it arrives. */
function isLongColumn(head: string): boolean {
  const lines = head
    .split('\n')
    .slice(0, -1)
    .map((line) => line.trim());
  const mayHaveHeader = lines[0] === '0' && lines.slice(1).every((line) => /[.e]/i.test(line));
  return (
    head.length === HEAD_BYTES &&
    lines.length > 1 &&
    !mayHaveHeader &&
    lines.every((line) => /^[-+\d.][-+\d.e]*$/i.test(line))
  );
}

/** A Matrix Market file that went through a spreadsheet, or a CSV file that was given a banner, has separators to lose. */
function unsheet(file: Opened): Opened {
  const banner = /^.*matrixmarket.*$/im.exec(file.head)?.[0] ?? '';
  // The first of these is the size line, which may have been typed with spaces.
  const lines = file.head.split(/[\r\n]+/).filter((line) => /^[\s"]*\d/.test(line));
  const separator = /[,;]/.exec(banner)?.[0] ?? (/coordinate/i.test(banner) ? separatorOf(lines.slice(1)) : ' ');
  return /[,;]/.test(separator) || banner.includes('"') ? { ...file, chunks: blankOut(file.chunks, separator) } : file;
}

/** Turns quotes into spaces, and the separators outside them. */
async function* blankOut(chunks: Chunks, separator: string): Chunks {
  const [quoteMark, space, lineFeed, mark] = [...`" \n${separator}`].map((char) => char.charCodeAt(0));
  let isQuoted = false;
  for await (const chunk of chunks) {
    const bytes = new Uint8Array(chunk);
    for (let k = 0; k < bytes.length; k++) {
      if (bytes[k] === quoteMark || bytes[k] === lineFeed) isQuoted = bytes[k] === quoteMark && !isQuoted;
      if (bytes[k] === quoteMark || (bytes[k] === mark && !isQuoted)) bytes[k] = space;
    }
    yield bytes;
  }
}

/** Whether lines such as 3,25 are one number each, and not two. */
function hasDecimalCommas(bytes: Uint8Array, sample: string[]): boolean {
  const isThousands = (text: string): boolean => /^[-+]?[1-9]\d{0,2}(,\d{3})+\.\d+$/.test(text);
  const isOneNumber = (text: string): boolean => /^[-+\u2212]?\d+(,\d+)?(e[-+]?\d+)?$/i.test(text);
  if (!sample.every(isOneNumber) && !sample.every(isThousands)) return false;
  let header: Line | undefined;
  for (const line of linesOf(bytes)) {
    if (isLabel(line.text)) header = line;
    else if (/\d/.test(line.text)) {
      if (header) return cellsOf(header, ',').length === 1;
      // No whole number is written as 032 or -0, and a table's rows are equally long.
      if (sample.some((text) => /,0\d|^-0,|^[^,]*$/.test(text))) return true;
      throw invalidLine(
        line.number,
        `${quote(line.text)} could be one number or two. Start the file with a header row that names each column, such as 'b' or 'b1,b2'.`,
      );
    }
  }
  return false;
}

/** Whether this is Matrix Market with its banner missing, or far down: a line of sizes that fits the lines below it. */
function hasSizeLine(bytes: Uint8Array, separator: Separator, target: Target): boolean {
  let sizes: number[] | undefined;
  let count = 0;
  let isRepeated = false;
  for (const line of linesOf(bytes)) {
    if (!sizes && /^%*\s*matrixmarket/i.test(line.comment)) return true;
    const cells = cellsOf(line, separator);
    if (cells.length === 0) continue;
    if (!sizes) {
      if (cells.length < 2 || cells.length > 3 || !cells.every((cell) => /^\d+$/.test(cell))) return false;
      sizes = cells.map(Number);
    } else if (sizes.length === 2) return sizes[1] === 1 && cells.length === 1;
    else {
      const [i, j] = cells.map(Number);
      if (!(Number.isInteger(i) && Number.isInteger(j) && i <= sizes[0] && j <= sizes[1])) return false;
      isRepeated ||= i === sizes[0] && j === sizes[1];
      count++;
    }
  }
  if (sizes?.length !== 3 || count === 0) return false;
  // A count that is wrong is a fault to report, and no entry of the last row and column.
  const isMiscounted = target === 'matrix' && count !== 2 && sizes[2] > 0 && (isRepeated || sizes[2] > count);
  return sizes[2] === count || isMiscounted;
}
