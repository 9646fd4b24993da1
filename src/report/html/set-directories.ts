import { createHash } from 'node:crypto';
import { escapeText } from '../../base/escape.js';
import { MAX_LISTED_DIRECTORIES } from '../../limits/actions.js';
import type { InterestingSet } from '../../record/action-results.js';
import { DIRECTORIES_FILE } from '../names.js';
import type { ReportFolder } from './folder.js';
import { readRecords } from './records.js';
import type { Site } from './site.js';

/** The directories among a set's hits, which have no records and so stand in a table of their own. */
export async function directoriesView(set: InterestingSet, site: Site, folder: ReportFolder): Promise<object | null> {
  if (set.directories === 0) return null;
  const rows: object[] = [];
  for await (const records of readRecords(folder.pathOf(DIRECTORIES_FILE), createHash('sha256'))) {
    for (const { path, address, deleted, tags, times, exports, fileSystem, volumeOffset } of records) {
      if (!tags.includes(set.name) || rows.length === MAX_LISTED_DIRECTORIES) continue;
      rows.push({
        path: site.prefix + escapeText(path),
        address,
        deleted,
        volume: site.showsVolume ? `${fileSystem} at sector ${volumeOffset / 512}` : '',
        modified: times.modified?.replace('T', ' ').replace(/(?:\.\d+)?Z$/, '') ?? '',
        savedAs: exports?.find(({ rule }) => rule === set.name)?.path ?? '',
      });
    }
  }
  return { count: set.directories, omitted: set.directories - rows.length, report: set.report, rows };
}
