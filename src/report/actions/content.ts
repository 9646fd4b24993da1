/** What an export puts at its path: a copy of a spool file, or a symbolic link to a file in a folder source. */
import { createHash } from 'node:crypto';
import {
  constants,
  copyFileSync,
  createReadStream,
  linkSync,
  lstatSync,
  lutimesSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { errnoOf } from '../../base/errors.js';
import type { FileTimes } from '../../record/record.js';

export interface Content {
  /** Cheap to get, and different for most contents that differ. */
  readonly outline: string;
  /** The same only for the same content. */
  fingerprint(): Promise<string>;
  /** It appears whole or not at all, and never replaces anything. */
  create(path: string): Promise<void>;
}

const CHUNK_BYTES = 1 << 20;
const ZEROS = Buffer.alloc(CHUNK_BYTES);
/** Streams cost more than a small file does. A larger one is read in pieces, which keeps its holes and can be interrupted. */
const READ_AT_ONCE = 4 << 20;

/** Null for what no export can equal. */
export function outlineOf(stats: Stats): string | null {
  return stats.isSymbolicLink() ? 'link' : stats.isFile() ? String(stats.size) : null;
}

export async function fingerprintOf(path: string, outline: string, signal: AbortSignal | undefined): Promise<string> {
  if (outline === 'link') return `link ${readlinkSync(path, 'latin1')}`;
  if (outline === '0') return 'empty';
  const hash = createHash('sha256');
  if (Number(outline) <= READ_AT_ONCE) return hash.update(readFileSync(path)).digest('base64');
  for await (const chunk of createReadStream(path, { highWaterMark: CHUNK_BYTES, signal })) hash.update(chunk);
  return hash.digest('base64');
}

function setTimes(path: string, { modified, accessed }: FileTimes): void {
  if (modified !== null) lutimesSync(path, secondsOf(accessed ?? modified), secondsOf(modified));
}

/** As text, since Node.js takes a negative number for the present. The system call keeps microseconds. */
function secondsOf(time: string): string {
  const [whole, fraction = ''] = time.slice(0, -1).split('.');
  const microseconds = Number(fraction.padEnd(6, '0').slice(0, 6));
  // Half a microsecond more keeps a rounding error from falling into the one before.
  return String(Date.parse(`${whole}Z`) / 1000 + (microseconds === 0 ? 0 : (microseconds + 0.5) / 1e6));
}

export class LinkContent implements Content {
  readonly outline = 'link';

  constructor(
    private readonly target: Buffer,
    private readonly times: FileTimes,
  ) {}

  async fingerprint(): Promise<string> {
    return `link ${this.target.toString('latin1')}`;
  }

  async create(path: string): Promise<void> {
    symlinkSync(this.target, path, 'file');
    setTimes(path, this.times);
  }
}

export interface CopySource {
  /** Undefined for an empty file. */
  spooled: string | undefined;
  /** Nothing else needs the spool file, so it can become the export itself. */
  isSpare: boolean;
  /** Where a copy is made before it gets its name. */
  draft: string;
  times: FileTimes;
  signal: AbortSignal | undefined;
}

export class CopiedContent implements Content {
  readonly outline: string;
  private digest: Promise<string> | undefined;

  constructor(private readonly source: CopySource) {
    this.outline = String(source.spooled === undefined ? 0 : lstatSync(source.spooled).size);
  }

  fingerprint(): Promise<string> {
    this.digest ??= fingerprintOf(this.source.spooled ?? '', this.outline, this.source.signal);
    return this.digest;
  }

  async create(path: string): Promise<void> {
    const { spooled, isSpare, draft, times } = this.source;
    const ready = isSpare && spooled !== undefined ? spooled : draft;
    if (spooled === undefined) writeFileSync(draft, '');
    else if (!isSpare) await this.copy(spooled, draft);
    setTimes(ready, times);
    moveWithoutReplacing(ready, path);
  }

  private async copy(from: string, to: string): Promise<void> {
    const size = Number(this.outline);
    if (size <= READ_AT_ONCE) return copyFileSync(from, to, constants.COPYFILE_FICLONE);
    const file = await open(to, 'w');
    try {
      let position = 0;
      for await (const chunk of createReadStream(from, { highWaterMark: CHUNK_BYTES, signal: this.source.signal })) {
        const isZeros = chunk.equals(ZEROS.subarray(0, chunk.length));
        for (let done = 0; !isZeros && done < chunk.length; ) {
          done += (await file.write(chunk, done, chunk.length - done, position + done)).bytesWritten;
        }
        position += chunk.length;
      }
      await file.truncate(size);
    } finally {
      await file.close();
    }
  }
}

/** Unlike a rename, a link fails where the name is taken. FAT and some shares have no links. */
function moveWithoutReplacing(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch (error) {
    if (errnoOf(error) === 'EEXIST' || lstatSync(to, { throwIfNoEntry: false })) throw error;
    renameSync(from, to);
  }
  rmSync(from, { force: true });
}
