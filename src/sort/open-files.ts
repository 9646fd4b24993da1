/** A thread that cannot open a file would blame the evidence, so a run makes sure at its start that none will have to. */
import { readdirSync, readFileSync } from 'node:fs';
import { SorterError } from '../base/errors.js';
import { MAX_OPEN_SEGMENTS } from '../limits/image.js';
import { type LocatedSource, sourcePaths } from '../threads/source.js';
import { jobCount, type SortSettings } from './options.js';

/** Node.js, the reports, the lock, the reader, the verifier and the first examining thread, which never all peak at once. */
const FOR_ONE_JOB = 58;
/** Of those, this many may be open at the start. Any more are the caller's. */
const OPEN_AT_START = 40;
/** Another thread's event loop, spool files, and the modules that it loads at once. */
const FOR_EACH_JOB = 20;
const AMPLE_LIMIT = 65_536;

/** Undefined where there is no need to count, or no way. */
function openFiles(): { limit: number; left: number } | undefined {
  try {
    const limit = Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1]);
    if (!(limit < AMPLE_LIMIT)) return undefined;
    return { limit, left: limit - Math.max(0, readdirSync('/proc/self/fd').length - OPEN_AT_START) };
  } catch {
    return undefined;
  }
}

/** As many examining threads as were asked for, or fewer if the limit on open files calls for that. */
export function affordableJobs(source: LocatedSource, settings: SortSettings): number {
  const wanted = jobCount(settings);
  const files = openFiles();
  if (files === undefined) return wanted;
  const { alertSets = [], excludeSets = [], nsrlSets = [] } = settings;
  const inputs =
    Math.min(sourcePaths(source).length, MAX_OPEN_SEGMENTS) + alertSets.length + excludeSets.length + nsrlSets.length;
  const spare = files.left - FOR_ONE_JOB - inputs;
  if (spare >= 0) return Math.min(wanted, 1 + Math.floor(spare / (FOR_EACH_JOB + inputs)));
  const needed = files.limit - spare;
  throw new SorterError(
    'io',
    `too few open files are allowed: ${files.limit}, and this run needs ${needed}; raise ulimit -n`,
  );
}
