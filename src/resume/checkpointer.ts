import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { CHECKPOINT_MS, SYNC_MS } from '../limits/interruption.js';
import type { DirectoryLock } from '../report/directory-lock.js';
import { cacheIdentity } from '../report/host.js';
import { CHECKPOINT_FOLDER } from '../report/names.js';
import type { OutputDirectory } from '../report/output-directory.js';
import { replaceFile, writing } from '../report/report-file.js';
import type { ReportLengths } from '../report/report-set.js';
import type { RunHistory } from '../report/run-file.js';
import { removeFolder } from '../report/written-files.js';
import type { Pipeline, SortState } from '../sort/pipeline.js';
import { checkpointPath, checkpointText } from './checkpoint-file.js';
import type { DiskSync } from './disk-sync.js';

export interface CheckpointedRun {
  directory: string;
  history: RunHistory;
  pipeline: Pipeline;
  output: OutputDirectory;
  lock: DirectoryLock;
  signal: AbortSignal;
  /** Ends the run, for a failure that a timer met. */
  fail(error: unknown): void;
}

interface Saved {
  text: string;
  reports: ReportLengths;
  state: Pick<SortState, 'position' | 'isListed' | 'verification'>;
}

/** Keeps a run's two checkpoints up to date. A run that ends within a second writes none. */
export class Checkpointer {
  private readonly timer = setInterval(() => this.tickOrFail(), CHECKPOINT_MS / 4).unref();
  private readonly started = performance.now();
  private savedAt = this.started;
  private syncedAt = this.started;
  private latest: Saved | undefined;
  private synced: Saved | undefined;
  private syncing: Promise<void> | undefined;
  private disk: DiskSync | undefined;
  private cache: string | undefined;
  private isStopped = false;

  constructor(private readonly run: CheckpointedRun) {}

  private get isResumed(): boolean {
    return this.run.history.resumed.length > 0;
  }

  /** Whether the run is worth waiting for the disk at its end. */
  private get isLong(): boolean {
    const wasLong = this.isResumed && existsSync(checkpointPath(this.run.directory, 'synced'));
    return wasLong || performance.now() - this.started >= SYNC_MS;
  }

  readonly betweenSteps = async (): Promise<void> => {
    const now = performance.now();
    if (now - this.savedAt >= CHECKPOINT_MS) await this.run.output.drain();
    this.tick(now);
  };

  /** Does what is due. A timer calls it too, for the sake of steps that take long. */
  private tick(now: number): void {
    if (now - this.savedAt >= CHECKPOINT_MS && this.save()) this.savedAt = now;
    if (now - this.syncedAt < SYNC_MS || this.syncing !== undefined || this.latest === this.synced) return;
    this.syncing = this.syncLatest()
      .catch(this.run.fail)
      .finally(() => {
        this.syncing = undefined;
        this.syncedAt = performance.now();
      });
  }

  /** False in the middle of a step. */
  save(): boolean {
    const { directory, history, pipeline, output, lock } = this.run;
    const sort = this.isStopped || !output.isDrained ? undefined : pipeline.state();
    if (sort === undefined) return false;
    const { position, isListed, verification } = sort;
    const last = this.latest?.state;
    if (last?.position === position && last.isListed === isListed && last.verification === verification) return true;
    lock.check();
    const reports = output.reports.flush();
    const path = checkpointPath(directory, 'latest');
    this.cache ??= writing(path, () => {
      mkdirSync(dirname(path), { recursive: true });
      return cacheIdentity(directory);
    });
    const text = checkpointText({ history, cache: this.cache, reports, sort });
    replaceFile(path, text);
    this.latest = { text, reports, state: { position, isListed, verification } };
    return true;
  }

  /** For when the last record is out. `hasMore` says that what follows may take long. */
  async endRecords(hasMore: boolean): Promise<void> {
    await this.run.output.drain();
    clearInterval(this.timer);
    if (hasMore || this.latest !== undefined) this.save();
    this.isStopped = true;
    await this.syncing;
    this.run.signal.throwIfAborted();
    if (hasMore && this.isLong) await this.syncLatest();
  }

  /** Calls `complete`, in a long run only once all else is on the disk, and removes the checkpoints. */
  async end(complete: (flush: boolean) => void): Promise<void> {
    const { directory, output, lock, signal } = this.run;
    const disk = this.isLong ? await this.diskSync() : undefined;
    await disk?.results(output.written, output.plan.folders, output.reports.flush());
    signal.throwIfAborted();
    lock.check();
    complete(disk !== undefined);
    await disk?.names();
    if (this.latest !== undefined || this.isResumed) removeFolder(directory, CHECKPOINT_FOLDER);
  }

  /** Resolves once nothing more is being written. The run's signal must have been aborted. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.syncing;
  }

  private tickOrFail(): void {
    try {
      if (!this.run.signal.aborted) this.tick(performance.now());
    } catch (error) {
      this.run.fail(error);
    }
  }

  private async diskSync(): Promise<DiskSync> {
    const { directory, output, signal } = this.run;
    this.disk ??= new (await import('./disk-sync.js')).DiskSync(directory, output.writesFiles, signal);
    return this.disk;
  }

  /** The run goes on meanwhile. */
  private async syncLatest(): Promise<void> {
    const { latest, run } = this;
    if (latest === undefined || latest === this.synced) return;
    const disk = await this.diskSync();
    await disk.results(Object.keys(latest.reports), [], latest.reports);
    await disk.replace(checkpointPath(run.directory, 'synced'), latest.text, () => run.lock.check());
    this.synced = latest;
  }
}
