import { type ErrorCode, SorterError } from '../base/errors.js';

/**
 * A read of an image that met bytes which cannot be had. The first `filled` bytes of its target are good. The `lost`
 * bytes after them share the fault, and a read past those may succeed.
 */
export class BadRange extends SorterError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly filled: number,
    readonly lost: number,
  ) {
    super(code, message);
  }
}

/** How many bytes from the start of a read are lost, as far as its failure tells. A cut E01 file loses terabytes. */
export function lostAtStart(error: Error): number {
  const range = error instanceof BadRange ? error : error.cause;
  const isAtStart = 'filled' in error && error.filled === 0;
  return isAtStart && range instanceof BadRange ? range.lost : 0;
}
