import { messageOf, SorterError } from '../base/errors.js';
import { STALL_SECONDS } from '../limits/sort.js';
import type { LocatedSource } from '../threads/source.js';
import { Thread } from '../threads/thread.js';
import type { Assignment, ExaminerSetup, Findings } from './examiner.js';
import type { ExaminerService } from './examiner-worker.js';
import { type Job, takeJobs } from './jobs.js';
import { type MemberPage, PAGE_MEMBERS, type PageRequest } from './members.js';
import { unattended } from './reader-thread.js';
import { watchForStalls } from './stall-watch.js';
import { EXAMINER_SCRIPT } from './worker-scripts.js';

// A thread with less than this in hand gets its next job early, so that it never waits for the main thread.
const LIGHT_LOAD_BYTES = 64 << 20;
const JOBS_IN_HAND = 2;
// The walk may be about to bring more large files, to go beside one that has come.
const GATHERING_MILLISECONDS = 10;
// Less work than this, with each file counting for some bytes more, is done before another thread would have started.
const SMALL_RUN_BYTES = 8 << 20;
const BYTES_PER_FILE = 64 << 10;
const LARGE_IMAGE_BYTES = 256 << 20;
// With this many members waiting for their turn in the output, no new file is begun.
const MEMBERS_AHEAD = 2 * PAGE_MEMBERS;

interface Worker {
  thread: Thread<ExaminerService>;
  slot: number;
  jobs: Job[];
  /** Pages that the output is waiting for. */
  pages: number;
  started: Promise<string> | undefined;
  /** Opening the hash sets may take long, and is no file's fault. */
  hasStarted: boolean;
}

/** An unfinished walk holds memory in its thread, however few members its page has. */
function weightOf({ members, nextFrom }: MemberPage): number {
  return nextFrom === undefined ? members.length : PAGE_MEMBERS;
}

/** Examining threads, started as the work calls for them. One that fails or stalls on a file is replaced. */
export class ExaminerPool {
  private readonly workers: Worker[] = [];
  private readonly queue: Job[] = [];
  private readonly progress: Float64Array;
  private readonly pulses: Int32Array;
  private readonly endWatch: (() => void) | undefined;
  private setup: ExaminerSetup | undefined;
  private membersAhead = 0;
  private filesGiven = 0;
  private bytesGiven = 0;
  private stopped: Error | undefined;

  constructor(
    private readonly source: LocatedSource,
    private readonly size: number,
    stallSeconds: number = STALL_SECONDS,
  ) {
    this.progress = new Float64Array(new SharedArrayBuffer(size * Float64Array.BYTES_PER_ELEMENT));
    this.pulses = new Int32Array(new SharedArrayBuffer(size * Int32Array.BYTES_PER_ELEMENT));
    const isWorking = (slot: number): boolean => {
      const worker: Worker | undefined = this.workers[slot];
      return worker?.hasStarted === true && worker.jobs.length + worker.pages > 0;
    };
    // Its calls then fail, as after a crash.
    const end = (slot: number): void =>
      void this.workers[slot].thread.stop(new Error(`it made no progress for ${stallSeconds} s`));
    if (stallSeconds > 0) this.endWatch = watchForStalls(this.pulses, stallSeconds, isWorking, end);
    // It loads its code while the rules and hash sets are read.
    this.addWorker(0);
    if (size > 1 && 'spec' in source && source.spec.segments[0].size > LARGE_IMAGE_BYTES) this.addWorker(1);
  }

  get bytesDone(): number {
    return this.progress.reduce((sum, bytes) => sum + bytes, 0);
  }

  /** Returns the engine's version. */
  start(setup: Omit<ExaminerSetup, 'progress' | 'pulses'>): Promise<string> {
    this.setup = { ...setup, progress: this.progress, pulses: this.pulses };
    return this.workers.map((worker) => this.ready(worker))[0];
  }

  examine(assignment: Assignment, isRetry = false): Promise<Findings[]> {
    if (assignment.tasks.length === 0) return Promise.resolve([]);
    return new Promise((resolve, reject) => {
      if (this.stopped !== undefined) throw this.stopped;
      const bytes = assignment.tasks.reduce((sum, { size }) => sum + size, 0);
      if (!isRetry) {
        this.filesGiven += assignment.tasks.length;
        this.bytesGiven += bytes;
      }
      this.queue[isRetry ? 'unshift' : 'push']({ assignment, bytes, isRetry, resolve, reject });
      if (bytes > LIGHT_LOAD_BYTES) setTimeout(() => this.dispatch(), GATHERING_MILLISECONDS);
      else this.dispatch();
    });
  }

  /** A page of members that did not come with its file's findings. `slot` is the thread that holds the walk. */
  async page(request: PageRequest, slot = this.leastBusySlot()): Promise<MemberPage | undefined> {
    for (;;) {
      const worker = this.workers[slot];
      const started = this.ready(worker);
      worker.pages++;
      try {
        return await worker.thread.call('page', request);
      } catch (error) {
        await started;
        if (this.stopped !== undefined || error instanceof SorterError) throw error;
        // If the thread was replaced already, another file brought it down.
        if (this.replace(worker)) {
          return { members: [], nonFiles: 0, omission: `examining its members failed: ${messageOf(error)}` };
        }
      } finally {
        worker.pages--;
        this.dispatch();
      }
    }
  }

  /** A page that came with its file's findings has gone to the output. */
  release(page: MemberPage): void {
    this.membersAhead -= weightOf(page);
    this.dispatch();
  }

  async stop(reason: Error): Promise<void> {
    this.stopped ??= reason;
    this.endWatch?.();
    for (const job of this.queue.splice(0)) job.reject(reason);
    await Promise.all(this.workers.map(({ thread }) => thread.stop(reason)));
  }

  private addWorker(slot: number): Worker {
    const thread = new Thread<ExaminerService>(EXAMINER_SCRIPT, this.source);
    this.workers[slot] = { thread, slot, jobs: [], pages: 0, started: undefined, hasStarted: false };
    return this.workers[slot];
  }

  /** False if that has been done. */
  private replace(worker: Worker): boolean {
    if (this.workers[worker.slot] !== worker) return false;
    void worker.thread.stop(new Error('the thread was replaced'));
    this.addWorker(worker.slot);
    return true;
  }

  private leastBusySlot(): number {
    return this.workers.reduce((best, worker) => (worker.jobs.length < best.jobs.length ? worker : best)).slot;
  }

  private ready(worker: Worker): Promise<string> {
    if (this.setup === undefined) throw new Error('the pool was not started');
    worker.started ??= unattended(
      worker.thread.call('start', this.setup, worker.slot).finally(() => {
        worker.hasStarted = true;
      }),
    );
    return worker.started;
  }

  private dispatch(): void {
    while (this.queue.length > 0 && (this.membersAhead < MEMBERS_AHEAD || this.queue[0].isRetry)) {
      const worker = this.workerFor(this.queue[0]);
      if (worker === undefined) return;
      void this.run(worker, takeJobs(this.queue, (this.bytesGiven - this.bytesDone) / this.size));
    }
  }

  private workerFor(job: Job): Worker | undefined {
    const idle = this.workers.find(({ jobs, pages }) => jobs.length + pages === 0);
    if (idle !== undefined) return idle;
    const needsMore =
      this.bytesGiven + this.filesGiven * BYTES_PER_FILE > SMALL_RUN_BYTES || job.assignment.members !== undefined;
    if (this.workers.length < this.size && needsMore) return this.addWorker(this.workers.length);
    const load = ({ jobs }: Worker): number => jobs.reduce((sum, { bytes }) => sum + bytes, job.bytes);
    const light = this.workers.filter(
      (worker) => worker.pages === 0 && worker.jobs.length < JOBS_IN_HAND && load(worker) < LIGHT_LOAD_BYTES,
    );
    return light.sort((a, b) => a.jobs.length - b.jobs.length)[0];
  }

  private async run(worker: Worker, job: Job): Promise<void> {
    worker.jobs.push(job);
    const started = this.ready(worker);
    try {
      const findings = await worker.thread.call('examine', job.assignment);
      if (job.assignment.members !== undefined) {
        for (const { inside } of findings) if (typeof inside === 'object') this.membersAhead += weightOf(inside);
      }
      job.resolve(findings);
    } catch (error) {
      const startedWell = await started.then(
        () => true,
        () => false,
      );
      // An expected failure here is the run's, not a file's: a full disk, a damaged hash set.
      if (this.stopped !== undefined || error instanceof SorterError || !startedWell) job.reject(error);
      else this.recover(worker, job, error);
    }
    worker.jobs.splice(worker.jobs.indexOf(job), 1);
    this.dispatch();
  }

  /** Tries the job's files again one at a time, until the one that brings a thread down stands alone. */
  private recover(worker: Worker, job: Job, error: unknown): void {
    const wasRunning = this.replace(worker);
    const { assignment } = job;
    // What lies inside a file is tried apart from it, so that a bad member does not cost the file its record.
    const defersMembers = assignment.members !== undefined;
    if (wasRunning && assignment.tasks.length === 1 && (assignment.defersMembers || !defersMembers)) {
      const failure = { integrity: 'unreadable', note: `examining it failed: ${messageOf(error)}` } as const;
      job.resolve([{ verdict: null, digests: null, failure, omission: failure.note }]);
      return;
    }
    const retries = assignment.tasks.map((task) => this.examine({ ...assignment, defersMembers, tasks: [task] }, true));
    Promise.all(retries).then((findings) => job.resolve(findings.flat()), job.reject);
  }
}
