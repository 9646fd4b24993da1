/**
 * Keeps two runs out of one directory. Each run makes a file of its own, and only then looks for those of others, so at
 * least one of two that start together sees the other. The name says whose it is, which needs no room on a full disk.
 * A process of this machine is looked up. One elsewhere is alive for as long as it keeps changing its file.
 */
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf, SorterError } from '../base/errors.js';
import { HEARTBEAT_MS, LOCK_LEASE_MS } from '../limits/interruption.js';
import { isRunning, ownProcess, type ProcessIdentity } from './host.js';
import { LOCK_PREFIX } from './names.js';
import { writing } from './report-file.js';

const ATTEMPTS = 5;
const BACK_OFF_MS = 60;
const WATCH_MS = 200;
const GONE = new Set(['ENOENT', 'ESTALE']);

export interface LockHooks {
  signal?: AbortSignal;
  onNotice?: (message: string) => void;
}

function holderOf(name: string): ProcessIdentity {
  const [host, pid, start, space] = name.slice(LOCK_PREFIX.length).split('.');
  return { host, pid: Number(pid), start, space };
}

export class DirectoryLock {
  /** Differs from run to run. */
  readonly token = Math.random().toString(36).slice(2, 10);
  private path: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private beatAt = 0;
  private loss: SorterError | undefined;

  /** `onLoss` hears that another host took this run for dead. */
  constructor(
    private readonly directory: string,
    private readonly hooks: LockHooks,
    private readonly onLoss: (error: SorterError) => void,
  ) {}

  get isAcquired(): boolean {
    return this.path !== undefined;
  }

  /** Asks the disk. */
  get isHeld(): boolean {
    this.beat();
    return this.isAcquired && this.loss === undefined;
  }

  async acquire(): Promise<void> {
    const self = ownProcess();
    const name = LOCK_PREFIX + [self.host, self.pid, self.start, self.space, this.token].join('.');
    for (let attempt = 1; ; attempt++) {
      writing(this.directory, () => writeFileSync(join(this.directory, name), '', { flag: 'wx' }));
      this.path = join(this.directory, name);
      this.beatAt = Date.now();
      this.timer = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
      const rival = await this.livingRival(name, self);
      if (rival === undefined) return;
      this.release();
      // Two that started together have both stepped back, and one of them returns first.
      await sleep(Math.random() * BACK_OFF_MS);
      const isSettled = attempt > 1 && isRunning(holderOf(rival), self) === undefined;
      if (attempt < ATTEMPTS && !isSettled) continue;
      const { pid, host } = holderOf(rival);
      throw new SorterError('output', `${this.directory} is in use by another run, process ${pid} on ${host}`);
    }
  }

  /** Call before writing. A process that was frozen for long finds out here whether the directory is still its own. */
  check(): void {
    if (Math.abs(Date.now() - this.beatAt) > HEARTBEAT_MS) this.beat();
    if (this.loss !== undefined) throw this.loss;
  }

  release(): void {
    clearInterval(this.timer);
    try {
      if (this.path !== undefined) rmSync(this.path, { force: true });
    } catch {
      // The next run finds that its holder has gone.
    }
    this.path = undefined;
  }

  private beat(): void {
    if (this.path === undefined || this.loss !== undefined) return;
    this.beatAt = Date.now();
    try {
      writeFileSync(this.path, `${this.beatAt}\n`, { flag: 'r+' });
    } catch (error) {
      // Any other failure is the disk's, and the next report to be written tells of it.
      if (!GONE.has(errnoOf(error) ?? '')) return;
      this.loss = new SorterError('output', `the lock on ${this.directory} is gone: another run may have taken over`);
      this.onLoss(this.loss);
    }
  }

  /** Removes the files of the dead on its way. */
  private async livingRival(own: string, self: ProcessIdentity): Promise<string | undefined> {
    const names = writing(this.directory, () => readdirSync(this.directory));
    for (const name of names.filter((other) => other.startsWith(LOCK_PREFIX) && other !== own)) {
      const holder = holderOf(name);
      if (isRunning(holder, self) ?? (await this.isBeating(name, holder))) return name;
      writing(this.directory, () => rmSync(join(this.directory, name), { force: true }));
    }
    return undefined;
  }

  /** By this host's clock alone, since those of two hosts may differ by any amount. */
  private async isBeating(name: string, { pid, host }: ProcessIdentity): Promise<boolean> {
    const read = (): string | undefined =>
      writing(this.directory, () => {
        try {
          return readFileSync(join(this.directory, name), 'latin1');
        } catch (error) {
          if (GONE.has(errnoOf(error) ?? '')) return undefined;
          throw error;
        }
      });
    const first = read();
    const started = performance.now();
    for (let isTold = false, now = first; now !== undefined; now = read()) {
      if (now !== first) return true;
      const waited = performance.now() - started;
      if (waited > LOCK_LEASE_MS) break;
      if (!isTold && waited > HEARTBEAT_MS + WATCH_MS) {
        const patience = `waiting ${LOCK_LEASE_MS / 1000} s for a sign of life`;
        this.hooks.onNotice?.(`${this.directory} is locked by process ${pid} on ${host}; ${patience}`);
        isTold = true;
      }
      await sleep(WATCH_MS);
      this.hooks.signal?.throwIfAborted();
    }
    return false;
  }
}
