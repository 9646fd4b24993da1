/** What every parser owes, whatever its input. */
import assert from 'node:assert/strict';
import { SorterError } from '../dist/base/errors.js';
import { BadRange } from '../dist/image/bad-range.js';

export const REFUSED = Symbol('refused');

// In quotes, it is the input's own word or number.
const LEAKED_VALUE = /(?<!")\b(?:undefined|NaN|Infinity)\b|\[object /;

/** A message, a warning or a note must not show that a value went astray. */
export function checkWords(text) {
  assert(typeof text === 'string' && text !== '' && !LEAKED_VALUE.test(text), `a garbled message: ${text}`);
}

function refusal(error, check) {
  if (!(error instanceof SorterError)) throw error;
  checkWords(error.message);
  assert(!error.message.includes('\n'), `an error of several lines: ${error.message}`);
  check?.(error);
  return REFUSED;
}

/** The action's result, or REFUSED after a typed error, which `check` may look at. Any other error is a fault. */
export function attempt(action, check) {
  try {
    const result = action();
    return result instanceof Promise ? result.catch((error) => refusal(error, check)) : result;
  } catch (error) {
    return refusal(error, check);
  }
}

/** Bytes as a disk that minds where it is read, and that may have a bad sector at the offset `bad`. */
export function diskOf(bytes, bad = -1) {
  return {
    size: bytes.length,
    read(target, position) {
      assert(Number.isInteger(position) && position >= 0, `a read at byte ${position}`);
      const part = bytes.subarray(position, position + target.length);
      if (bad < 0 || bad + 512 <= position || bad >= position + part.length) {
        target.set(part);
        return part.length;
      }
      const filled = Math.max(0, bad - position);
      target.set(part.subarray(0, filled));
      throw new BadRange('io', `the sector at byte ${bad} is bad`, filled, bad + 512 - position - filled);
    },
  };
}
