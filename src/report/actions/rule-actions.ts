/** Carries out what the rules decided, between the pipeline and the reports. Loaded only for a run with rules or sets. */
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { SorterError } from '../../base/errors.js';
import { jsonLine } from '../../base/escape.js';
import { realPath } from '../../base/paths.js';
import { MAX_WAITING_RECORDS } from '../../limits/actions.js';
import type { RunResult } from '../../record/action-results.js';
import type { Action } from '../../rules/case/actions.js';
import type { RulePlan } from '../../rules/case/hit.js';
import type { Result } from '../../sort/assembler.js';
import { DIRECTORIES_FILE, EXPORTS_FILE } from '../names.js';
import { ActionReports } from './action-reports.js';
import type { StrayExports } from './export-tree.js';
import { doubtAbout, Exporter, lackOfSpool } from './exporter.js';
import { checkExportFolders } from './fixed-folders.js';
import type { ActionHost } from './host.js';
import { Programs } from './program.js';
import { failureText, isFailure, Runner, type RunOrder } from './runner.js';
import { StepPlanner } from './steps.js';

const PAUSE_EVERY_MS = 20;

interface Waiting {
  results: readonly Result[];
  /** Never rejects. */
  done: Promise<unknown>;
  isDone: boolean;
}

export class RuleActions {
  /** The reports that it may write. */
  readonly reports: string[];
  private readonly programs = new Programs();
  private readonly runners = new Map<Action, Runner>();
  private readonly planner: StepPlanner;
  private readonly lists: ActionReports;
  private readonly waiting: Waiting[] = [];
  private readonly sharedSpools = new Set<string>();
  private exporter: Exporter | undefined;
  private waitingRecords = 0;
  private turn = 0;
  private pausedAt = 0;
  /** The earliest record that ends the run. No program starts for a later one. */
  private stop: { turn: number; result: Result; error: unknown } | undefined;
  private isEnded = false;

  /** Refuses what would fail later, and touches nothing. */
  constructor(
    private readonly plan: RulePlan,
    private readonly host: ActionHost,
  ) {
    this.lists = new ActionReports(host);
    const { sets } = this.lists.totals;
    this.planner = new StepPlanner(host.summary, host.saves ? sets : []);
    this.reports = [EXPORTS_FILE, ...(sets.length > 0 ? [DIRECTORIES_FILE] : []), ...sets.map(({ report }) => report)];
    checkExportFolders(plan, [...host.reserved, ...this.reports]);
    for (const rule of plan.rules) {
      for (const action of rule.actions) {
        if (action.type === 'run') this.runners.set(action, new Runner(rule, action, this.programs));
      }
    }
    for (const runner of this.runners.values()) runner.checkPrograms(plan);
  }

  async begin(strays?: StrayExports): Promise<void> {
    const { directory, spoolDirectory, summary, evidencePaths, reserved, signal } = this.host;
    const evidence = evidencePaths.map(realPath);
    this.exporter = new Exporter({
      root: realPath(directory),
      spoolDirectory,
      reserved: [...reserved, ...this.reports],
      evidence,
      sourceFolder: summary.source.format === 'folder' ? evidence[0] : null,
      signal,
      strays,
      announce: (path) => {
        strays?.claim(path);
        // First, so that even a killed run leaves nothing that --force or --resume would not find.
        this.host.file(EXPORTS_FILE).write(`${jsonLine(path)}\n`);
        this.host.file(EXPORTS_FILE).flush();
      },
    });
    signal?.addEventListener('abort', this.end);
    this.lists.totals.commands = [];
    await this.runCommands('before');
  }

  /** Exports at once. Programs go on meanwhile, and records are written in order as theirs end. */
  async add(results: readonly Result[]): Promise<void> {
    const runs: Promise<void>[] = [];
    for (const result of results) {
      if (this.stop !== undefined) break;
      if (result.sharedWithLater && result.spooled !== undefined) this.sharedSpools.add(result.spooled);
      const orders = result.outcome === undefined ? [] : await this.exportAll(result);
      if (orders.length > 0) runs.push(this.runAll(result, orders, this.turn++));
      if (!result.sharedWithLater && result.spooled !== undefined) this.sharedSpools.delete(result.spooled);
    }
    const batch: Waiting = {
      results,
      done: Promise.all(runs).then(() => Object.assign(batch, { isDone: true })),
      isDone: runs.length === 0,
    };
    this.waiting.push(batch);
    this.waitingRecords += results.length;
    await this.writeWhile(() => this.waiting[0].isDone || this.stop !== undefined || this.hasBacklog);
  }

  get isDrained(): boolean {
    return this.waiting.length === 0;
  }

  /** Returns when every record that was added has been written. */
  drain(): Promise<void> {
    return this.writeWhile(() => true);
  }

  /** For when the reports have their names, which an `after` command may read. */
  async finish(): Promise<void> {
    await this.runCommands('after');
    this.lists.warnOfLosses();
    this.end();
  }

  /** Ends every program, and starts no more. */
  readonly end = (): void => {
    this.isEnded = true;
    this.host.signal?.removeEventListener('abort', this.end);
    this.programs.endAll();
  };

  /** Each program has another waiting for its place. Going on would only put off the next checkpoint. */
  private get hasBacklog(): boolean {
    return this.waitingRecords > MAX_WAITING_RECORDS || [...this.runners.values()].some(({ isCrowded }) => isCrowded);
  }

  private async writeWhile(condition: () => boolean): Promise<void> {
    while (this.waiting.length > 0 && condition()) {
      const { results, done } = this.waiting[0];
      await done;
      // A program that the abort ended has not failed.
      this.host.signal?.throwIfAborted();
      const last = this.stop === undefined ? -1 : results.indexOf(this.stop.result);
      const finished = last < 0 ? results : results.slice(0, last + 1);
      this.host.write(finished.filter(({ outcome }) => !outcome?.isDirectory));
      for (const result of finished) this.lists.add(result);
      if (last >= 0) throw this.stop?.error;
      this.waiting.shift();
      this.waitingRecords -= results.length;
    }
  }

  /** Small files are exported without a pause, in which neither Ctrl-C nor the end of a program would be heard. */
  private async listenForAbort(): Promise<void> {
    if (performance.now() - this.pausedAt > PAUSE_EVERY_MS) {
      await setImmediate();
      this.pausedAt = performance.now();
    }
    this.host.signal?.throwIfAborted();
  }

  /** Gives the programs that are then to be run. */
  private async exportAll(result: Result): Promise<RunOrder[]> {
    const { record, spooled, outcome } = result;
    if (this.exporter === undefined || outcome === undefined) throw new Error('the actions were not begun');
    await this.listenForAbort();
    const steps = this.planner.stepsFor(record, outcome);
    const users = steps.filter((step) => step.type === 'export' || step.action.stdin).length;
    const isSpare = users === 1 && record.savedAs === undefined && !this.sharedSpools.has(spooled ?? '');
    const orders: RunOrder[] = [];
    for (const step of steps) {
      if (step.type === 'export') {
        const done = outcome.isDirectory
          ? this.exporter.exportDirectory(step)
          : await this.exporter.exportFile(result, step, isSpare);
        record.exports = [...(record.exports ?? []), done];
        continue;
      }
      const { action, hit } = step;
      const runner = this.runners.get(action) as Runner;
      const copy = record.exports?.findLast(({ rule, link }) => rule === hit.rule.name && !link);
      const exported = copy?.path ? join(realPath(this.host.directory), copy.path) : null;
      const lacksExport = runner.command.usesExport && exported === null;
      orders.push({
        runner,
        command: runner.command.fill({ ...hit.context, exported }),
        input: action.stdin ? spooled : undefined,
        lack: lacksExport ? (copy?.note ?? 'no copy was exported') : action.stdin ? lackOfSpool(result) : undefined,
        doubt: action.stdin || runner.command.usesExport ? doubtAbout(record) : undefined,
      });
    }
    return orders;
  }

  /** One after another, since a later program may need what an earlier one made. */
  private async runAll(result: Result, orders: readonly RunOrder[], turn: number): Promise<void> {
    const { record } = result;
    const isWanted = (): boolean => !this.isEnded && (this.stop === undefined || turn < this.stop.turn);
    const stopWith = (error: unknown): void => {
      if (isWanted()) this.stop = { turn, result, error };
    };
    try {
      for (const order of orders) {
        await order.runner.run(order, isWanted, (run) => {
          record.runs = [...(record.runs ?? []), run];
          if (isFailure(run) && order.runner.action.onFailure === 'stop') stopWith(stopError(run, record.path));
        });
      }
    } catch (error) {
      stopWith(error);
    }
  }

  private async runCommands(when: 'before' | 'after'): Promise<void> {
    for (const runner of this.runners.values()) {
      this.host.signal?.throwIfAborted();
      const run = await runner.runOnce(when, this.plan);
      this.host.signal?.throwIfAborted();
      if (run === null) continue;
      this.lists.totals.commands.push({ when, ...run });
      if (isFailure(run) && runner.action.onFailure === 'stop') throw stopError(run, `${when} the sort`);
    }
  }
}

function stopError(run: RunResult, occasion: string): SorterError {
  return new SorterError('output', `rule ${run.rule} stopped the run: ${occasion}: ${failureText(run)}`);
}
