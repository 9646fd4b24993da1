import { closeSync, existsSync, openSync, renameSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { SorterError, systemError } from '../base/errors.js';
import { PARTIAL } from './names.js';

const FLUSH_AT = 64 * 1024;

/** Holds what one flush writes. */
const scratch = Buffer.allocUnsafeSlow(8 * FLUSH_AT);

/** A character takes at most three bytes. Where they surely fit, the text need not be measured first. */
function encoded(text: string): Buffer {
  return 3 * text.length > scratch.length ? Buffer.from(text) : scratch.subarray(0, scratch.write(text));
}

export function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw systemError('output', `write ${path}`, error);
  }
}

export function inTheWay(path: string): SorterError {
  return new SorterError('output', `${path} is in the way and is no run's result; move it or choose another directory`);
}

/** Replaces a file in one step, so that it is never half written. With `flush`, not even after a power cut. */
export function replaceFile(path: string, text: string, flush = false): void {
  const draft = path + PARTIAL;
  writing(path, () => {
    try {
      writeFileSync(draft, text, { flush });
      renameSync(draft, path);
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    }
  });
}

/** A buffered text file that comes into being with its first line, gets its name when whole, and never replaces another. */
export class ReportFile {
  private file: number | undefined;
  private pending = '';

  /** `written` is the length of the file, where an interrupted run began it. */
  constructor(
    private readonly path: string,
    private readonly staysOpen: boolean,
    private written?: number,
  ) {}

  /** The bytes that have left the buffer. */
  get length(): number {
    return this.written ?? 0;
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= FLUSH_AT) this.flush();
  }

  /** Creates the file even if nothing was written. A flush that failed can be repeated. */
  flush(): void {
    if (this.pending === '' && this.written !== undefined) return;
    const bytes = encoded(this.pending);
    writing(this.path + PARTIAL, () => {
      this.file ??= openSync(this.path + PARTIAL, this.written === undefined ? 'wx' : 'r+');
      this.written ??= 0;
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.file, bytes, done, bytes.length - done, this.written + done);
      }
      this.written += bytes.length;
    });
    this.pending = '';
    if (!this.staysOpen) this.close();
  }

  /** Does not flush. */
  close(): void {
    const { file } = this;
    this.file = undefined;
    if (file !== undefined) writing(this.path + PARTIAL, () => closeSync(file));
  }

  /** Gives the closed file its name. */
  publish(): void {
    if (existsSync(this.path)) throw inTheWay(this.path);
    writing(this.path, () => renameSync(this.path + PARTIAL, this.path));
  }
}
