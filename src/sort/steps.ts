/** Cuts a run into steps, which are the same in every run, and hands the files of each to the examining threads. */
import { expected } from '../base/errors.js';
import type { Warning } from '../base/warning.js';
import type { SearchMark } from '../recover/carve/free-space.js';
import type { CaseRules } from './case-rules.js';
import type { CatchUp } from './catch-up.js';
import type { Findings, Task } from './examiner.js';
import type { ExaminerPool } from './examiner-pool.js';
import type { Expansion } from './expansion.js';
import type { Batch } from './file-lister.js';
import type { SortSettings } from './options.js';
import { platformOf } from './preparation.js';
import type { ProgressMeter } from './progress-meter.js';
import type { Reply } from './reader-service.js';
import { type ReaderThread, unattended } from './reader-thread.js';
import type { Selected } from './selection.js';
import type { SortedVolume } from './summary.js';

/** A place between two steps. It is stored in checkpoints. */
export interface Position {
  /** How many of the sorted volumes are done. */
  volume: number;
  /** The steps of the next that are done: its opening, then one a batch. Those that `search` covers do not count. */
  steps: number;
  /** What those steps listed and searched, for the progress line. */
  bytes: number;
  search?: SearchMark;
}

export interface Step {
  volume: SortedVolume;
  warnings: Warning[];
  batch: Batch | null;
  findings: Promise<Findings[]>;
  /** Where the run stands once this step is done. */
  after: Position;
}

export interface StepTools {
  reader: ReaderThread;
  pool: ExaminerPool;
  meter: ProgressMeter;
  expansion: Expansion | undefined;
  caseRules: CaseRules | undefined;
  throwIfClosed(): void;
}

interface Listing {
  handle: number;
  replies: AsyncGenerator<Reply<Batch | null>>;
  warnings: Warning[];
}

export function startOfVolume(volume: number): Position {
  return { volume, steps: 0, bytes: 0 };
}

export class Steps {
  /** What is done without an examining thread: free space that was searched, and the work of an interrupted run. */
  bytesPassed = 0;
  private readonly listings = new Map<number, Listing>();
  private caughtUp: CatchUp | undefined;
  private nextTaskId = 0;

  constructor(
    private readonly tools: StepTools,
    private readonly volumes: readonly SortedVolume[],
    private readonly settings: SortSettings,
    private readonly selection: readonly Selected[] | undefined,
    private readonly from: Position,
  ) {}

  /** Opens a volume, unless that has been done. */
  async open(index: number): Promise<Listing> {
    const known = this.listings.get(index);
    if (known !== undefined) return known;
    const { reader } = this.tools;
    const { timeZone, codePage, startAddress, minimumSize = 0, journal = true, carve, expand = false } = this.settings;
    const volume = this.volumes[index];
    const { value, warnings } = await reader.call('mount', volume, { timeZone, codePage });
    volume.label = value.label;
    const cursor = await reader.call('listFiles', value.handle, {
      startAddress,
      minimumSize,
      journal,
      carve: carve === true && index >= this.from.volume,
      expand,
      selection: this.selection,
      caseRules: this.tools.caseRules?.program,
      volumeOffset: volume.offset,
      searchFrom: index === this.from.volume ? this.from.search : undefined,
    });
    const listing = { handle: value.handle, replies: reader.replies<Batch>(cursor), warnings };
    this.listings.set(index, listing);
    return listing;
  }

  /** Walks again over what an interrupted run has done, and examines nothing. */
  async catchUp(catchUp: CatchUp): Promise<void> {
    const { from, volumes, tools } = this;
    for (let index = 0; index < Math.min(from.volume, volumes.length); index++) {
      const bytes = await this.pass(index, Number.POSITIVE_INFINITY, catchUp);
      tools.meter.expect(volumes[index], bytes);
      this.bytesPassed += bytes;
      catchUp.endVolume();
      const listing = this.listings.get(index);
      if (listing !== undefined) await tools.reader.call('release', listing.handle);
    }
    if (from.steps > 0) await this.pass(from.volume, from.steps - 1, catchUp);
    await catchUp.end();
    this.bytesPassed += from.bytes;
    this.caughtUp = catchUp;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Step> {
    const { volumes, tools } = this;
    for (const volume of volumes.slice(this.from.volume)) tools.meter.expect(volume, volume.size / 2);
    for (let index = this.from.volume; index < volumes.length; index++) {
      try {
        yield* this.volumeSteps(index);
      } catch (error) {
        tools.throwIfClosed();
        const message = `the file system cannot be read to its end: ${expected(error).message}`;
        yield notice(volumes[index], [{ message, damage: true }], startOfVolume(index + 1));
      }
      this.caughtUp = undefined;
    }
  }

  /** Returns the bytes of the files that were passed. */
  private async pass(index: number, batches: number, catchUp: CatchUp): Promise<number> {
    let bytes = 0;
    for (let passed = 0; passed < batches; passed++) {
      let batch: Batch | null | undefined;
      try {
        batch = (await (await this.open(index)).replies.next()).value?.value;
      } catch (error) {
        // The interrupted run met the same fault here. If it did not, it has records that are now left over.
        this.tools.throwIfClosed();
        expected(error);
      }
      if (!batch) break;
      await catchUp.pass(this.volumes[index], batch);
      bytes += batch.bytes;
    }
    return bytes;
  }

  private async *volumeSteps(index: number): AsyncGenerator<Step> {
    const { reader, pool, meter, expansion } = this.tools;
    const volume = this.volumes[index];
    const { handle, replies, warnings: early } = await this.open(index);
    let after = index === this.from.volume ? this.from : startOfVolume(index);
    if (after.steps === 0) {
      after = { ...after, steps: 1 };
      yield notice(volume, early, after);
    }
    const usage = meter.isWatched ? await reader.call('estimateUsage', handle) : 0;
    const estimate = this.settings.carve ? volume.size : usage;
    for await (const { value: batch, warnings } of replies) {
      if (batch === null) {
        meter.expect(volume, after.bytes);
        yield notice(volume, warnings, startOfVolume(index + 1));
        continue;
      }
      after = positionAfter(after, batch);
      this.bytesPassed += batch.scanned;
      meter.expect(volume, Math.max(estimate, after.bytes));
      this.caughtUp?.restoreLinks(batch);
      const tasks = this.tasksOf(batch);
      this.tools.caseRules?.prepare(batch.files, tasks);
      const assignment = { volume: { offset: volume.offset, size: volume.size }, platform: platformOf(volume), tasks };
      expansion?.prepare(volume, batch, assignment);
      yield { volume, warnings, batch, findings: unattended(pool.examine(assignment)), after };
    }
    await reader.call('release', handle);
  }

  private tasksOf({ files }: Batch): Task[] {
    const tasks: Task[] = [];
    for (const { runs, size, refusal } of files) {
      if (runs !== null) tasks.push({ id: this.nextTaskId++, size, runs, refusal });
    }
    return tasks;
  }
}

function positionAfter({ volume, steps, bytes, search }: Position, batch: Batch): Position {
  return {
    volume,
    steps: 1 + (batch.search?.batchesBefore ?? steps),
    bytes: bytes + batch.bytes + batch.scanned,
    search: batch.search?.mark ?? search,
  };
}

function notice(volume: SortedVolume, warnings: Warning[], after: Position): Step {
  return { volume, warnings, batch: null, findings: Promise.resolve([]), after };
}
