/** What the readers of files take besides the file. */
export interface ReadOptions {
  /**
   * Hears of anything doubtful in a file that is read all the same. Default: `console.warn`.
   *
   * @example
   * ```js
   * const A = await readMatrix(file, { onWarning: (message) => warnings.push(message) });
   * ```
   */
  onWarning?: (message: string) => void;
}

/** What {@link readVectors} takes besides the file. */
export interface ReadVectorsOptions extends ReadOptions {
  /**
   * The length that the vectors should have. It settles what a file can leave open, such as whether a first line of
   * `0` is a value or the header that pandas writes. It is a hint: vectors of another length are still returned.
   *
   * @example
   * ```js
   * const [b] = await readVectors(file, { rows: A.rows });
   * ```
   */
  rows?: number;
}

export function warn({ onWarning }: ReadOptions, message: string): void {
  if (onWarning) onWarning(message);
  else console.warn(`vcycle: ${message}`);
}
