import type { Hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { SorterError, systemError } from '../../base/errors.js';
import type { FileRecord } from '../../record/record.js';

const BLOCK_BYTES = 256 * 1024;

/** Reads files.jsonl in batches, and feeds its bytes to `digest`. */
export async function* readRecords(path: string, digest: Hash): AsyncGenerator<FileRecord[]> {
  const decoder = new StringDecoder();
  let rest = '';
  let lineNumber = 0;
  const parse = (line: string): FileRecord => {
    lineNumber++;
    try {
      return JSON.parse(line);
    } catch {
      throw new SorterError('output', `${path}:${lineNumber}: found no record; the file was changed during the run`);
    }
  };
  try {
    for await (const block of createReadStream(path, { highWaterMark: BLOCK_BYTES })) {
      digest.update(block);
      const lines = (rest + decoder.write(block)).split('\n');
      rest = lines.pop() ?? '';
      yield lines.map(parse);
    }
  } catch (error) {
    throw systemError('output', `read ${path}`, error);
  }
  if (rest !== '') yield [parse(rest)];
}
