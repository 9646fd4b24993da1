import type { SorterError } from '../base/errors.js';
import type { Hasher } from '../base/hashers.js';
import type { Message } from '../base/md5-lanes.js';
import { chunksOf } from '../fs/chunks.js';
import { PartialRead } from '../fs/layout-reader.js';
import type { Reader } from '../image/reader.js';
import type { Inspection } from '../rules/case/inspection.js';
import type { Findings } from './examiner.js';
import type { SpoolFile } from './spool.js';

/** Small enough to stay in the processor's cache, and large enough that a disk does not mostly seek between files. */
const PIECE_BYTES = 1 << 20;

/** What each piece of a file goes to. */
export interface Outlets {
  hashers: Hasher[];
  spool: SpoolFile | null;
  inspection: Inspection | null | undefined;
}

export interface IntakeOwner {
  noteProgress(bytes: number): void;
  finish(hashers: Hasher[], findings: Findings, md5: string | null): void;
}

export function failureAt(done: number, size: number, error: SorterError): NonNullable<Findings['failure']> {
  const integrity = error.code === 'truncated' ? 'truncated' : 'unreadable';
  return { integrity, note: `only ${done} of its ${size} bytes can be read: ${error.message}` };
}

/** One file's read, from its head on. Each further piece takes the head's place, so several files can be under way. */
export class Intake implements Message {
  readonly size: number;
  pieceLength = 0;
  private done = 0;
  private rest: Iterator<Buffer> | undefined;

  constructor(
    content: Reader,
    head: Buffer,
    private readonly findings: Findings,
    private readonly outlets: Outlets,
    private readonly owner: IntakeOwner,
  ) {
    this.size = content.size;
    if (findings.failure === undefined && head.length < this.size) {
      this.rest = chunksOf(content, head.subarray(0, PIECE_BYTES), head.length);
    }
    this.take(head);
    if (this.rest === undefined) outlets.spool?.close();
  }

  advance(): boolean {
    if (this.rest === undefined) return false;
    try {
      const step = this.rest.next();
      if (!step.done) this.take(step.value);
      return !step.done;
    } catch (error) {
      if (!(error instanceof PartialRead)) throw error;
      this.findings.failure = failureAt(this.done, this.size, error);
      return false;
    }
  }

  readToEnd(): void {
    while (this.advance());
    this.end(null);
  }

  end(md5: string | null): void {
    if (this.rest !== undefined) this.outlets.spool?.close();
    this.owner.noteProgress(this.size - this.done);
    this.owner.finish(this.outlets.hashers, this.findings, md5);
  }

  private take(bytes: Buffer): void {
    const { hashers, spool, inspection } = this.outlets;
    for (const hasher of hashers) hasher.update(bytes);
    spool?.write(bytes);
    inspection?.update(bytes);
    this.pieceLength = bytes.length;
    this.done += bytes.length;
    this.owner.noteProgress(bytes.length);
  }
}
