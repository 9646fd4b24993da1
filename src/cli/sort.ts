import { isatty } from 'node:tty';
import { escapeText } from '../base/escape.js';
import { ruleTallies, verificationLines } from '../report/text-summary.js';
import type { Progress } from '../sort/options.js';
import type { Summary } from '../sort/summary.js';
import { lowerInliningBudget } from '../threads/compiler-budget.js';
import { interruptible } from './interrupt.js';
import { print, printDiagnostic, printStatus } from './output.js';
import { ProgressLine } from './progress.js';
import { parseSortRequest } from './sort-flags.js';

export async function run(args: string[]): Promise<number> {
  const { images, directory, format, verbose, options } = parseSortRequest(args);
  lowerInliningBudget();
  const progress = new ProgressLine();
  if (progress.enabled) options.onProgress = (state) => showProgress(progress, state);
  options.onWarning = ({ message }) => {
    progress.clear();
    printDiagnostic(`warning: ${message}`);
  };
  options.onNotice = (message) => {
    progress.clear();
    printDiagnostic(message);
  };
  // Under -l, standard output holds the listing and nothing else.
  options.onEcho = (text) => {
    progress.clear();
    if (directory === null) printDiagnostic(text);
    else print(`${escapeText(text)}\n`);
  };

  if (options.dryRun) {
    const { plannedText } = await import('../report/actions/dry-run.js');
    options.onPlan = (planned) => {
      progress.clear();
      (directory === null ? printStatus : print)(`${plannedText(planned)}\n`);
    };
  }

  const sort = async (signal?: AbortSignal): Promise<Summary> => {
    if (directory === null) {
      const { listSort } = await import('./sort-listing.js');
      return listSort(images, format, { ...options, signal }, isatty(1) ? () => progress.clear() : () => {});
    }
    const { sortToDirectory } = await import('../api/sort-to-directory.js');
    return sortToDirectory(images, directory, { ...options, signal });
  };
  const advice = directory === null ? 'the listing is not complete' : 'the same command with --resume goes on';
  // A plan has nothing to put in order, and a handler would go unheard while a pager holds its output up.
  const isPlan = options.dryRun && directory !== null;
  const sorting = isPlan ? sort() : interruptible(sort, ({ message }) => options.onNotice?.(`${message}; ${advice}`));
  const summary = await sorting.finally(() => progress.clear());

  if (verbose) for (const line of factLines(summary)) printDiagnostic(line);
  if (summary.verification && directory === null && format !== 'text') {
    for (const line of verificationLines(summary.verification)) printDiagnostic(line);
  }
  if (summary.warningsOmitted > 0) printDiagnostic(`${summary.warningsOmitted} more warnings are not shown`);
  if (options.dryRun) printDiagnostic('this was a dry run: nothing was written or run');
  else if (directory !== null) print(closingText(summary, directory));
  else if (format === 'text' && summary.counts.integrity.guessed > 0) {
    const { guessed } = summary.counts.integrity;
    printDiagnostic(
      `the layout of ${guessed} ${guessed === 1 ? 'file' : 'files'} is guessed; --format jsonl says which`,
    );
  }
  return summary.damaged ? 2 : 0;
}

function showProgress(line: ProgressLine, { phase, files, bytesDone, bytesTotal }: Progress): void {
  const labels: Record<string, string> = {
    'hash-sets': 'hash sets',
    resume: 'catching up',
    verify: 'verifying',
    html: 'writing the HTML report',
  };
  line.beginPhase(phase, bytesDone);
  line.update(labels[phase] ?? `${files} files`, bytesDone, bytesTotal);
}

function factLines({ source, engine, volumes, ruleFiles, hashSets }: Summary): string[] {
  return [
    `source: ${source.name} (${source.format}, ${source.size} bytes)`,
    ...volumes.map(
      ({ offset, fileSystem, note, status, sorted }) =>
        `volume at sector ${offset / 512}: ${fileSystem ?? note ?? status}${sorted ? '' : ', not sorted'}`,
    ),
    `engine: ${engine.name} (${engine.version})`,
    ...ruleFiles.map(({ path }) => `rules: ${path}`),
    ...hashSets.map(({ role, path, format }) => `${role} set: ${path} (${format})`),
  ];
}

function closingText(summary: Summary, directory: string): string {
  const { counts, hashSets, verification } = summary;
  const tally = (items: Record<string, number>): string =>
    Object.entries(items)
      .flatMap(([name, count]) => (count > 0 ? [`${count} ${name}`] : []))
      .join(', ');
  const doubts = tally({ ...counts.integrity, intact: 0 });
  const lines = [
    `Files: ${counts.records} (${counts.deleted} deleted)`,
    tally(counts.categories) && `Categories: ${tally(counts.categories)}`,
    counts.mismatches > 0 && `Extension mismatches: ${counts.mismatches}`,
    hashSets.length > 0 && `Hash sets: ${counts.alerts} alerted, ${counts.excluded} excluded`,
    ...ruleTallies(summary).map(
      ([heading, items]) => `${heading.replace('Hits', 'hits')}: ${tally(Object.fromEntries(items)) || 'none'}`,
    ),
    doubts && `Not intact: ${doubts} (see integrity.log)`,
    verification && verificationLines(verification).join('\n'),
    `All files have been saved to: ${escapeText(directory)}`,
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}
