import { existsSync } from 'node:fs';
import { SorterError } from '../base/errors.js';
import { DirectoryLock } from '../report/directory-lock.js';
import type { ReportSettings } from '../report/output-directory.js';
import { checkDestination } from '../report/output-plan.js';
import { DirectoryRun, type RunRequest } from '../resume/directory-run.js';
import { Refusal } from '../resume/refusal.js';
import type { SortOptions } from '../sort/options.js';
import type { Summary } from '../sort/summary.js';
import { locateSource, type Source, sourcePaths } from '../threads/source.js';
import { checkOptionTypes } from './option-types.js';

export interface SortToDirectoryOptions extends SortOptions, ReportSettings {}

/** Sorts an image and writes the reports, as `sorter -d` does. */
export async function sortToDirectory(
  source: Source,
  directory: string,
  given: SortToDirectoryOptions = {},
): Promise<Summary> {
  if (typeof directory !== 'string') throw new SorterError('usage', 'no output directory was given');
  checkOptionTypes(given);
  given.signal?.throwIfAborted();
  const located = locateSource(source, given.imageType);
  if (given.dryRun) return (await import('./dry-run.js')).planOnly(located, directory, given);
  checkDestination(directory, sourcePaths(located));
  const stopper = new AbortController();
  const abort = (): void => stopper.abort(given.signal?.reason);
  const options = { ...given, signal: stopper.signal };
  const lock = new DirectoryLock(directory, options, (loss) => stopper.abort(loss));
  const request = { source: located, directory, options, stopper, lock };
  given.signal?.addEventListener('abort', abort);
  try {
    return await (options.resume ? resume(request) : start(request));
  } finally {
    given.signal?.removeEventListener('abort', abort);
    lock.release();
  }
}

/** A directory that does not exist yet is made, and locked, only once nothing can refuse the run. */
async function lockIfThere({ directory, lock }: RunRequest): Promise<void> {
  if (!lock.isAcquired && existsSync(directory)) await lock.acquire();
}

async function start(request: RunRequest): Promise<Summary> {
  await lockIfThere(request);
  return new DirectoryRun(request).run();
}

async function resume(request: RunRequest): Promise<Summary> {
  const { source, directory, options } = request;
  const { holdsCompleteRun, Resumption } = await import('../resume/resumption.js');
  if (!holdsCompleteRun(directory)) await lockIfThere(request);
  try {
    return await new DirectoryRun(request, await Resumption.open(directory, source.name, options)).run();
  } catch (error) {
    if (!(error instanceof Refusal && options.force)) throw error;
    options.onNotice?.(`${error.message}; it is replaced`);
    return start(request);
  }
}
