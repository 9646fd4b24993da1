import { type ChildProcess, fork } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { messageOf } from '../../../base/errors.js';
import { THUMBNAIL_MILLISECONDS, THUMBNAIL_PROCESSES } from '../../../limits/html.js';
import type { HtmlOptions } from '../options.js';
import { type Greeting, NO_THUMBNAIL, type Outcome } from './protocol.js';

interface Job {
  path: string;
  resolve(outcome: Outcome): void;
  reject(reason: unknown): void;
}

type Reply<Message> = { message: Message } | { failure: 'ended' | 'slow' };

export interface PoolSettings {
  script: URL;
  milliseconds: number;
}

const SETTINGS: PoolSettings = { script: new URL('./child.js', import.meta.url), milliseconds: THUMBNAIL_MILLISECONDS };

/** Native decoders meet hostile bytes here, so they run in processes of their own: a crash or a stall costs one picture. */
export class ThumbnailPool {
  private readonly queue: Job[] = [];
  private readonly children = new Set<ChildProcess>();
  private readonly idle: ChildProcess[] = [];
  private freeLanes = Math.min(availableParallelism(), THUMBNAIL_PROCESSES);
  private isAvailable = true;
  private isClosed = false;

  constructor(
    private readonly options: Pick<HtmlOptions, 'signal' | 'warn'>,
    private readonly settings: PoolSettings = SETTINGS,
  ) {
    options.signal?.addEventListener('abort', this.close);
  }

  make(path: string): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.queue.push({ path, resolve, reject });
      if (this.freeLanes > 0) void this.runLane();
    });
  }

  readonly close = (): void => {
    this.isClosed = true;
    this.options.signal?.removeEventListener('abort', this.close);
    for (const child of this.children) this.stop(child);
  };

  private async runLane(): Promise<void> {
    this.freeLanes--;
    for (let job = this.queue.shift(); job !== undefined; job = this.queue.shift()) {
      await this.decode(job.path).then(job.resolve, job.reject);
    }
    this.freeLanes++;
  }

  private async decode(path: string): Promise<Outcome> {
    this.options.signal?.throwIfAborted();
    if (this.isClosed || !this.isAvailable) return NO_THUMBNAIL.unavailable;
    const child = this.idle.pop() ?? (await this.start());
    if (child === null) return NO_THUMBNAIL.unavailable;
    // A failure to send shows as the process's end.
    child.send(path, () => {});
    const reply = await this.replyOf<Outcome>(child, this.settings.milliseconds);
    if ('message' in reply) {
      this.idle.push(child);
      return reply.message;
    }
    this.stop(child);
    return reply.failure === 'slow' ? NO_THUMBNAIL.slow : NO_THUMBNAIL.damaged;
  }

  private async start(): Promise<ChildProcess | null> {
    let failure: string | null;
    try {
      const child = fork(this.settings.script, { execArgv: [], serialization: 'advanced', stdio: 'ignore' });
      this.children.add(child.on('error', () => {}));
      const reply = await this.replyOf<Greeting>(child, THUMBNAIL_MILLISECONDS);
      failure = 'message' in reply ? reply.message.failure : 'the decoding process did not start';
      if (failure === null) return child;
      this.stop(child);
    } catch (error) {
      failure = messageOf(error);
    }
    if (this.isAvailable && !this.isClosed) {
      this.options.warn({ message: `the gallery has placeholders for thumbnails: ${failure}`, damage: false });
    }
    this.isAvailable = false;
    return null;
  }

  private replyOf<Message>(child: ChildProcess, milliseconds: number): Promise<Reply<Message>> {
    return new Promise((resolve) => {
      const settle = (reply: Reply<Message>): void => {
        clearTimeout(timer);
        child.off('message', answered).off('exit', ended).off('error', ended);
        resolve(reply);
      };
      const answered = (message: unknown): void => settle({ message: message as Message });
      const ended = (): void => settle({ failure: 'ended' });
      const timer = setTimeout(() => settle({ failure: 'slow' }), milliseconds);
      child.on('message', answered).on('exit', ended).on('error', ended);
      if (!child.connected) ended();
    });
  }

  private stop(child: ChildProcess): void {
    this.children.delete(child);
    child.kill('SIGKILL');
  }
}
