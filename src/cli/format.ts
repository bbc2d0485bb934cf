export const WIDTH = 80;

export const count = (n: number): string => n.toLocaleString('en-US');

export const duration = (ms: number): string => (ms < 1000 ? `${ms.toFixed(0)} ms` : `${(ms / 1000).toFixed(2)} s`);

export const printJson = (report: object): void => console.log(JSON.stringify(report, null, 2));

interface Layout {
  readonly indent?: boolean;
  /** The columns that align to the right. */
  readonly numeric?: readonly number[];
}

/** Aligned text. A row's last cell may run on past its column, unless it is a number. */
export function columns(rows: string[][], { indent, numeric = [] }: Layout = {}): string {
  const runsOn = (row: string[], column: number): boolean => column === row.length - 1 && !numeric.includes(column);
  const width = (column: number): number =>
    Math.max(...rows.map((row) => (runsOn(row, column) ? 0 : (row[column]?.length ?? 0))));
  const pad = (cell: string, column: number): string =>
    numeric.includes(column) ? cell.padStart(width(column)) : cell.padEnd(width(column));
  return rows.map((row) => `${indent ? '  ' : ''}${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}

/** Breaks a line to fit 80 columns, and indents what follows the first break. */
export const wrap = (line: string): string => line.replace(/(.{1,78})(?: |$)|(.{78})/g, '$1$2\n  ').trimEnd();
