/** --resume: what the run in a directory had come to, and whether this one may go on with it. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { productVersion } from '../base/version.js';
import type { FileRecord } from '../record/record.js';
import { CHECKPOINT_FOLDER, LOCK_PREFIX, RECORDS_FILE, RUN_FILE } from '../report/names.js';
import type { Beginning, OutputDirectory, ReportSettings } from '../report/output-directory.js';
import { writing } from '../report/report-file.js';
import { type RunHistory, readRunFile } from '../report/run-file.js';
import { decisiveOptions, type RunInputs } from '../report/run-inputs.js';
import { pause, recordLots, removeFolder, reportPath } from '../report/written-files.js';
import { CatchUp } from '../sort/catch-up.js';
import type { SortOptions } from '../sort/options.js';
import type { Pipeline, SortState } from '../sort/pipeline.js';
import { startOfVolume } from '../sort/steps.js';
import type { Summary } from '../sort/summary.js';
import { readCheckpoint } from './checkpoint-file.js';
import { contentDifferences, requestDifferences, withoutRelease } from './differences.js';
import { Refusal } from './refusal.js';
import { rollBack } from './roll-back.js';
import { strayExports } from './stray-exports.js';
import { type UsableCheckpoint, usableCheckpoint } from './usable-checkpoint.js';

type Options = SortOptions & ReportSettings;

/** Such a run is only read, so it needs no lock and may lie on a read-only disk. */
export function holdsCompleteRun(directory: string): boolean {
  if (!existsSync(join(directory, RUN_FILE))) return false;
  const run = readRunFile(directory);
  const isLeftOver = (name: string): boolean => name === CHECKPOINT_FOLDER || name.startsWith(LOCK_PREFIX);
  return run !== 'blank' && run.summary.complete && !writing(directory, () => readdirSync(directory)).some(isLeftOver);
}

function historyInCheckpoints(directory: string): RunHistory | undefined {
  const checkpoints = [readCheckpoint(directory, 'latest'), readCheckpoint(directory, 'synced')];
  return checkpoints.find((checkpoint) => typeof checkpoint === 'object')?.history;
}

export class Resumption {
  private constructor(
    private readonly directory: string,
    private readonly options: Options,
    /** Undefined where a power cut left no trace of it. */
    private readonly history: RunHistory | undefined,
    private readonly checkpoint: UsableCheckpoint | undefined,
    /** The summary of a run that is complete. */
    readonly completed: Summary | undefined,
  ) {}

  /** Undefined where the directory has no run.json. */
  static async open(directory: string, sourceName: string, options: Options): Promise<Resumption | undefined> {
    if (!existsSync(join(directory, RUN_FILE))) return undefined;
    const run = readRunFile(directory);
    const history = run === 'blank' ? historyInCheckpoints(directory) : (run as RunHistory);
    if (history === undefined) return new Resumption(directory, options, undefined, undefined, undefined);
    if (!isWellFormed(history)) throw new Refusal(directory, [`its ${RUN_FILE} does not say what it read`]);
    const completed = run !== 'blank' && run.summary.complete ? run.summary : undefined;
    // Nothing is added to a complete run, so it may be any release's.
    const version = completed === undefined ? productVersion() : history.inputs.version;
    const request = { version, options: decisiveOptions(options) };
    const differences = requestDifferences(history.inputs, request, sourceName);
    if (differences.length > 0) throw new Refusal(directory, differences);
    if (completed !== undefined) return new Resumption(directory, options, history, undefined, completed);
    const checkpoint = await usableCheckpoint(
      directory,
      history.started,
      (why) => options.onNotice?.(why),
      options.signal,
    );
    return new Resumption(directory, options, history, checkpoint, undefined);
  }

  /** Where the pipeline is to start. */
  get state(): SortState | undefined {
    const summary = this.completed;
    if (summary === undefined) return this.checkpoint?.sort;
    return { position: startOfVolume(summary.volumes.length), summary, isListed: true };
  }

  compare(inputs: RunInputs): void {
    const was = this.history?.inputs;
    if (was === undefined) return;
    const differences =
      was.version === inputs.version
        ? contentDifferences(was, inputs)
        : contentDifferences(withoutRelease(was), withoutRelease(inputs));
    if (differences.length > 0) throw new Refusal(this.directory, differences);
  }

  /** For a complete run. No time or sample shows that a folder is unchanged, so it is walked. */
  async confirm(pipeline: Pipeline, summary: Summary): Promise<Summary> {
    const { directory, options } = this;
    const isFolder = summary.source.format === 'folder';
    if (isFolder && existsSync(join(directory, RECORDS_FILE))) await this.walkAgain(pipeline, undefined, () => {});
    if (existsSync(join(directory, CHECKPOINT_FOLDER))) removeFolder(directory, CHECKPOINT_FOLDER);
    const version = this.history?.inputs.version;
    const maker = version === productVersion() ? '' : `, by version ${version},`;
    options.onNotice?.(`the run in ${directory}${maker} is complete, so there is nothing to do`);
    const state = this.state as SortState;
    pipeline.restore(state);
    // Another release may have found other volumes.
    return Object.assign(summary, { volumes: state.summary.volumes });
  }

  /** Brings the pipeline and the directory to the checkpoint. */
  async goBack(pipeline: Pipeline, output: OutputDirectory, fresh: RunHistory): Promise<Beginning> {
    const { directory, options, checkpoint } = this;
    if (checkpoint !== undefined) {
      await this.walkAgain(pipeline, checkpoint.reports[RECORDS_FILE], (record) => {
        pipeline.recall(record);
        output.recall(record);
      });
    }
    const records = checkpoint?.sort.summary.counts.records ?? 0;
    options.onNotice?.(
      checkpoint ? `resuming after ${records} files` : 'there is no checkpoint, so the run starts over',
    );
    if (checkpoint !== undefined) pipeline.restore(checkpoint.sort);
    await rollBack(directory, output.plan, fresh.inputs.source.name, checkpoint, options.signal);
    const { started, resumed, namesBefore } = this.history ?? fresh;
    const entry = { at: fresh.started, checkpoint: checkpoint?.kind ?? null, records };
    const history = { started, resumed: [...resumed, entry], inputs: fresh.inputs, namesBefore };
    return { history, kept: checkpoint?.reports, strays: strayExports(history, checkpoint?.files ?? []) };
  }

  private async walkAgain(
    pipeline: Pipeline,
    end: number | undefined,
    recall: (record: FileRecord) => void,
  ): Promise<void> {
    const { directory, options } = this;
    const path = reportPath(directory, RECORDS_FILE);
    const [filesTotal, bytesTotal] = [this.state?.summary.counts.records || 1, end ?? statSync(path).size];
    let files = 0;
    async function* lots(): AsyncGenerator<FileRecord[]> {
      for (const records of recordLots(path, 0, end)) {
        for (const record of records) recall(record);
        files += records.length;
        yield records;
        await pause(options.signal);
      }
    }
    const records = lots();
    try {
      await pipeline.catchUp(
        new CatchUp(records, (change) => new Refusal(directory, [`the source has changed: ${change}`])),
        () => ({ files, bytesDone: Math.round((bytesTotal * files) / filesTotal), bytesTotal }),
      );
    } finally {
      await records.return(undefined);
    }
  }
}

/** run.json may have been edited. */
function isWellFormed({ started, resumed, inputs }: Partial<RunHistory>): boolean {
  const lists = [resumed, inputs?.source?.files, inputs?.ruleFiles, inputs?.hashSets];
  const isObject = (item: unknown): boolean => typeof item === 'object' && item !== null;
  const isList = (list: unknown): boolean => Array.isArray(list) && list.every(isObject);
  return typeof started === 'string' && isObject(inputs?.options) && lists.every(isList);
}
