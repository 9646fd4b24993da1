/**
 * Deflate, through one stream that is used over and over. What inflateSync builds costs as much to collect as inflating
 * does, and after a failure it is kept until the event loop turns: a long pass over damaged data would fill memory.
 */
import { inflateRawSync, inflateSync, type Zlib } from 'node:zlib';
import { errnoOf } from '../base/errors.js';
import { type InflateHandle, openInflateHandle } from '../base/zlib-handle.js';

type Framing = 'zlib' | 'raw';

/** `full` where the stream leaves no room to spare in the target, and null where it is damaged or cut. */
export type Inflated = { length: number; used: number } | 'full' | null;

const handles = new Map<Framing, InflateHandle | null>();

function inflateOnce(framing: Framing, input: Buffer, target: Buffer): Inflated {
  try {
    const inflate = framing === 'raw' ? inflateRawSync : inflateSync;
    const result: unknown = inflate(input, { info: true, maxOutputLength: target.length });
    const { buffer, engine } = result as { buffer: Buffer; engine: Zlib };
    return buffer.length === target.length ? 'full' : { length: buffer.copy(target), used: engine.bytesWritten };
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return errnoOf(error) === 'ERR_BUFFER_TOO_LARGE' ? 'full' : null;
  }
}

/** Inflates the stream that `input` starts with. */
export function inflateInto(framing: Framing, input: Buffer, target: Buffer): Inflated {
  if (!handles.has(framing)) handles.set(framing, openInflateHandle(framing));
  const handle = handles.get(framing);
  if (!handle) return inflateOnce(framing, input, target);
  handle.reset();
  const result = handle.write(input, 0, target, true);
  if (result === null) return null;
  return result.written === target.length ? 'full' : { length: result.written, used: input.length - result.unread };
}
