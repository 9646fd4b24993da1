/** The one pass over files.jsonl: it shelves each file, makes its thumbnail and counts what the overview shows. */
import { createHash } from 'node:crypto';
import { escapeText } from '../../base/escape.js';
import { LISTED_TAGS } from '../../limits/html.js';
import type { InterestingSet } from '../../record/action-results.js';
import type { FileRecord } from '../../record/record.js';
import { RECORDS_FILE } from '../names.js';
import { Activity } from './activity.js';
import { entryOf, type Thumbnail } from './chunk.js';
import type { ReportFolder } from './folder.js';
import { type FileList, isSavedPicture, listsOf, shelvesFor } from './lists.js';
import type { HtmlOptions } from './options.js';
import { readRecords } from './records.js';
import { thumbnailPath } from './shared-views.js';
import { Shelves } from './shelves.js';
import { ThumbnailPool } from './thumbnails/pool.js';

export interface Survey {
  /** The SHA-256 of files.jsonl. */
  digest: string;
  shelves: Shelves;
  lists: FileList[];
  activity: Activity;
  /** Files by rule tag, by origin and by integrity. */
  tags: Map<string, number>;
  origins: Map<string, number>;
  integrity: Map<string, number>;
  deleted: number;
}

function increment(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function count(survey: Survey, record: FileRecord): void {
  if (record.deleted) survey.deleted++;
  increment(survey.origins, record.origin);
  increment(survey.integrity, record.integrity);
  for (const tag of record.tags.map(escapeText)) {
    if (survey.tags.size < LISTED_TAGS || survey.tags.has(tag)) increment(survey.tags, tag);
  }
}

export async function surveyRecords(
  folder: ReportFolder,
  options: HtmlOptions,
  sets: readonly InterestingSet[],
): Promise<Survey> {
  const survey: Survey = {
    digest: '',
    shelves: new Shelves(folder),
    lists: [],
    activity: new Activity(),
    tags: new Map(),
    origins: new Map(),
    integrity: new Map(),
    deleted: 0,
  };
  const digest = createHash('sha256');
  const pool = new ThumbnailPool(options);
  const thumbnailOf = async (savedAs: string, number: number): Promise<Thumbnail> => {
    const result = await pool.make(folder.pathOf(savedAs));
    if (typeof result === 'string') return result;
    folder.write(thumbnailPath(number), result);
    return true;
  };
  let next = 0;
  try {
    for await (const records of readRecords(folder.pathOf(RECORDS_FILE), digest)) {
      const thumbnails = await Promise.all(
        records.map((record, index) =>
          isSavedPicture(record) ? thumbnailOf(record.savedAs as string, next + index) : undefined,
        ),
      );
      records.forEach((record, index) => {
        const entry = entryOf(record, next++, thumbnails[index]);
        for (const name of shelvesFor(record, options, sets)) survey.shelves.add(name, entry);
        survey.activity.add(entry.modified, record.deleted);
        count(survey, record);
      });
      await folder.pause();
    }
  } finally {
    pool.close();
  }
  await survey.shelves.finish();
  return { ...survey, digest: digest.digest('hex'), lists: listsOf(survey.shelves, sets) };
}
