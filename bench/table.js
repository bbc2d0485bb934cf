/** A Markdown table with aligned columns: the first `textColumns` to the left, the rest to the right. */
export function table(header, rows, textColumns = 1) {
  const lines = [header, ...rows].map((row) => header.map((_, column) => String(row[column] ?? '')));
  const widths = header.map((_, column) => Math.max(3, ...lines.map((line) => line[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width, column) => '-'.repeat(width - 1) + (column < textColumns ? '-' : ':')),
  );
  const pad = (cell, column) => (column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]));
  return lines.map((line) => `| ${line.map(pad).join(' | ')} |`).join('\n');
}

export const seconds = (ms) => (ms / 1000).toFixed(ms < 100 ? 3 : 2);

export const count = (value) => Math.round(value).toLocaleString('en-US');

/** Three significant digits, or all of a whole part that has more. */
export const rounded = (value) => (Math.abs(value) >= 100 ? count(value) : `${Number(value.toPrecision(3))}`);
