import { expected, type SorterError } from '../base/errors.js';
import type { Reader } from '../image/reader.js';
import { HEAD_BYTES, OLE_BYTES, TAIL_BYTES } from '../limits/identify.js';
import { addElfDetails, isElf } from './elf/details.js';
import { FileBytes } from './file-bytes.js';
import { gzipHeaderLength, inflateStart, isGzip } from './gzip.js';
import { isOle } from './ole.js';
import { type Answer, after, type Identity, TooIntricate, type Typer } from './typer.js';

const ORIGINAL_SIZE = /, original size modulo 2\^32 \d+/;
const SHORTER_TRIES = [4096, 512, 64];
/** Stands in for what follows a gzip header: deflated bytes match other formats only by chance. */
const GZIP_BODY = Buffer.alloc(8);

/** `file` ignores the trailer when it looks inside, and cut data has none. */
function withoutOriginalSize(description: string): string {
  return description.replace(ORIGINAL_SIZE, '');
}

/** The bytes that a typer sees: all of most files; of a large one, its head and then its tail. */
function sampleOf(file: FileBytes, room: Buffer | undefined): Buffer {
  const { head, size } = file;
  // A short head is all that could be read, and a tail after it would stand at false offsets.
  if (size <= head.length || head.length < HEAD_BYTES) return head;
  if (isOle(head) && size <= OLE_BYTES) return file.range(0, size) ?? head;
  const tailLength = Math.min(TAIL_BYTES, size - head.length);
  const tail = file.range(size - tailLength, tailLength);
  if (tail === null) return head;
  if (room === undefined) return Buffer.concat([head, tail]);
  room.set(head);
  room.set(tail, head.length);
  return room.subarray(0, head.length + tail.length);
}

/** Adds to a typer what `file -b -z` knows from having a file, not a buffer. Every engine is one of these. */
export class FileEngine {
  readonly headBytes = HEAD_BYTES;
  readonly version: string;
  private lastGzip: { header: Buffer; identity: Identity } | undefined;

  constructor(private readonly typer: Typer) {
    this.version = typer.version;
  }

  identify(head: Buffer, size: number, whole?: Reader): Answer {
    const inflated = isGzip(head) ? inflateStart(head) : null;
    if (inflated !== null) return this.identifyGzip(head, inflated);
    const file = new FileBytes(head, size, whole);
    const answer = this.type(sampleOf(file, this.typer.room));
    return isElf(head) ? after(answer, (identity) => addElfDetails(identity, file)) : answer;
  }

  private identifyGzip(head: Buffer, inflated: Buffer): Answer {
    return after(this.typeGzipHeader(head.subarray(0, gzipHeaderLength(head))), (outer) =>
      after(this.type(inflated), (inner) => ({
        description: `${withoutOriginalSize(inner.description)} (${outer.description})`,
        mime: inner.mime,
      })),
    );
  }

  /** Most gzip files of a system have the same header. */
  private typeGzipHeader(header: Buffer): Answer {
    if (this.lastGzip?.header.equals(header)) return this.lastGzip.identity;
    const bytes = Buffer.concat([header, GZIP_BODY]);
    return after(this.type(bytes), ({ description, mime }) => {
      const identity = { description: withoutOriginalSize(description), mime };
      this.lastGzip = { header: bytes.subarray(0, header.length), identity };
      return identity;
    });
  }

  /** libmagic gives up on a JPEG of very many segments and the like. Padding must not hide what a file is. */
  private type(bytes: Buffer, tries: readonly number[] = SHORTER_TRIES): Answer {
    let answer: Answer;
    try {
      answer = this.typer.type(bytes);
    } catch (error) {
      return this.typeShorter(bytes, tries, expected(error));
    }
    return answer instanceof Promise
      ? answer.catch((error) => this.typeShorter(bytes, tries, expected(error)))
      : answer;
  }

  private typeShorter(bytes: Buffer, tries: readonly number[], failure: SorterError): Answer {
    const [length, ...rest] = tries.filter((candidate) => candidate < bytes.length);
    if (!(failure instanceof TooIntricate) || length === undefined) throw failure;
    return after(this.type(bytes.subarray(0, length), rest), (identity): Identity => {
      // These say only that no signature was found, which is not known of the whole.
      if (identity.description === 'data' || identity.mime === 'text/plain') throw failure;
      return identity;
    });
  }
}
