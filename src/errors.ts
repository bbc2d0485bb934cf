/** What kind of fault a {@link VcycleError} reports. */
export type VcycleErrorCode =
  | 'invalid-matrix'
  | 'invalid-vector'
  | 'invalid-option'
  | 'invalid-file'
  | 'no-vectors'
  | 'invalid-buffer'
  | 'unsuitable-matrix'
  | 'unsupported'
  | 'too-large'
  | 'no-webgpu'
  | 'device-lost'
  | 'out-of-memory'
  | 'device-error'
  | 'aborted'
  | 'destroyed';

/**
 * Bad input or a device fault. A solve that merely fails to converge is a status, not an error.
 *
 * @example
 * ```js
 * import { SparseMatrix, VcycleError } from 'vcycle';
 *
 * try {
 *   SparseMatrix.fromDiagonal([1, Number.NaN]);
 * } catch (error) {
 *   if (!(error instanceof VcycleError)) throw error;
 *   console.log(error.code); // invalid-matrix
 * }
 * ```
 */
export class VcycleError extends Error {
  /** Always `'VcycleError'`. */
  override readonly name = 'VcycleError';
  /** The kind of fault, for a program to test. The message names the cause and the way out. */
  readonly code: VcycleErrorCode;

  /** Makes an error of this kind. `options.cause` is the error that led to it. */
  constructor(code: VcycleErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A short rendering of whatever a caller passed, for an error message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export const isTooLarge = (error: unknown): boolean => error instanceof VcycleError && error.code === 'too-large';
