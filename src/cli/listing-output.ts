import { fstatSync, write } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf } from '../base/errors.js';
import { print, STDOUT, writeFailure } from './output.js';

const BACKLOG_BYTES = 256 * 1024;
/** How long an interrupted listing waits for its reader to take the last whole lines. */
const GRACE_MS = 200;

function isPipe(): boolean {
  try {
    const stats = fstatSync(STDOUT);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false;
  }
}

/** Standard output for `-l`. A pipe is written from another thread, so that a stalled reader cannot hold off Ctrl-C. */
export class ListingOutput {
  private readonly isPipe = isPipe();
  private readonly queue: Buffer[] = [];
  private queuedBytes = 0;
  private failure: Error | undefined;
  private wake: (() => void) | undefined;

  /** `onFailure` hears of a write that fails after `text` has returned. */
  constructor(
    private readonly signal: AbortSignal | undefined,
    private readonly onFailure: (error: Error) => void,
  ) {
    signal?.addEventListener('abort', () => this.wake?.());
  }

  /** Await `drained` then, so that a slow reader holds the sort back. */
  get isBacklogged(): boolean {
    return this.queuedBytes > BACKLOG_BYTES;
  }

  text(text: string): void {
    if (this.failure !== undefined) throw this.failure;
    if (text === '') return;
    if (!this.isPipe) {
      print(text);
      return;
    }
    const bytes = Buffer.from(text);
    this.queuedBytes += bytes.length;
    if (this.queue.push(bytes) === 1) this.writeFirst();
  }

  async drained(): Promise<void> {
    const change = (): Promise<void> =>
      new Promise((resolve) => {
        this.wake = resolve;
      });
    if (this.queue.length > 0 && !this.signal?.aborted) await change();
    if (this.queue.length > 0) await Promise.race([change(), sleep(GRACE_MS)]);
    if (this.failure !== undefined) throw this.failure;
    this.signal?.throwIfAborted();
  }

  private writeFirst(): void {
    write(STDOUT, this.queue[0], (error, count) => {
      if (errnoOf(error) === 'EAGAIN') {
        setTimeout(() => this.writeFirst(), 1);
        return;
      }
      if (error !== null) {
        this.failure = writeFailure(error);
        this.queue.length = 0;
        this.onFailure(this.failure);
      } else {
        this.queuedBytes -= count;
        if (count < this.queue[0].length) this.queue[0] = this.queue[0].subarray(count);
        else this.queue.shift();
      }
      if (this.queue.length > 0) this.writeFirst();
      else this.wake?.();
    });
  }
}
