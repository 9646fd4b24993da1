import { linkEntries } from '../../src/identify/compile/compile.js';
import { readEntries } from '../../src/identify/compile/mgc.js';
import { readDatabase } from '../../src/identify/wasm-libmagic.js';
import { memoryReader } from '../../src/image/reader.js';

export const latin1 = (text) => Buffer.from(text, 'latin1');

export const databaseEntries = async () => linkEntries(readEntries(await readDatabase()));

/** Types bytes as the pipeline does: the head, with a reader for the rest. */
export async function identify(engine, bytes) {
  return engine.identify(bytes.subarray(0, engine.headBytes), bytes.length, memoryReader(bytes));
}

/** A JPEG of that many empty segments. Rules follow them by recursion. */
export function jpegOfSegments(count) {
  return latin1(`\xff\xd8${'\xff\xe2\0\x04ab'.repeat(count)}\xff\xd9`);
}

/** A Windows shortcut whose three times are all this one. */
export function shortcut(ticks) {
  const bytes = Buffer.alloc(200);
  Buffer.from('4c0000000114020000000000c000000000000046', 'hex').copy(bytes);
  for (const at of [28, 36, 44]) bytes.writeBigUInt64LE(ticks, at);
  return bytes;
}

export const windowsTicks = (iso) => BigInt(Date.parse(iso) - Date.parse('1601-01-01T00:00:00Z')) * 10_000n;
