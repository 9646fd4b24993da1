/** Which lists a report has, and which files are on each. */
import { escapeText } from '../../base/escape.js';
import type { InterestingSet } from '../../record/action-results.js';
import type { FileRecord } from '../../record/record.js';
import { isKnownGood } from '../../sort/record-builder.js';
import { stemOf } from '../actions/sets.js';
import { ALL_FILES, GALLERY, OTHER_FILES } from './names.js';
import type { HtmlOptions } from './options.js';
import type { ChunkInfo, Shelves } from './shelves.js';

export interface FileList {
  name: string;
  title: string;
  explanation: string;
  group: 'report' | 'findings' | 'sets' | 'categories' | 'rest';
  count: number;
  bytes: number;
  chunks: ChunkInfo[];
  set?: InterestingSet;
}

type Definition = Pick<FileList, 'name' | 'title' | 'explanation' | 'group' | 'set'> & { shelves?: string[] };

const BEFORE_CATEGORIES: readonly Definition[] = [
  { name: GALLERY, title: 'Gallery', explanation: 'Saved pictures, whatever their names say.', group: 'report' },
  { name: 'alert', title: 'Alerts', explanation: 'Files whose hash is in an alert set.', group: 'findings' },
  {
    name: 'mismatch',
    title: 'Mismatches',
    explanation: 'Files whose extension does not fit their content, the most suspicious first.',
    group: 'findings',
    shelves: ['mismatch-high', 'mismatch-medium', 'mismatch-low'],
  },
  {
    name: 'integrity',
    title: 'Not intact',
    explanation: 'Files whose content is missing, incomplete or uncertain, live ones first.',
    group: 'findings',
    shelves: ['integrity-live', 'integrity-deleted'],
  },
];

const AFTER_CATEGORIES: readonly Definition[] = [
  { name: 'exclude', title: 'Known files', explanation: 'Files in an exclude set or the NSRL.', group: 'rest' },
  {
    name: 'mismatch_exclude',
    title: 'Known, mismatched',
    explanation: 'Known files whose extension does not fit their content, the most suspicious first.',
    group: 'rest',
    shelves: ['mismatch_exclude-high', 'mismatch_exclude-medium', 'mismatch_exclude-low'],
  },
  {
    name: OTHER_FILES,
    title: 'Other files',
    explanation: 'Files on no category page, such as empty files, links and ignored files.',
    group: 'rest',
  },
];

/** Under `data`, the rules have judged a weak signature to be a false one. */
export function isSavedPicture({ savedAs, category, mime }: FileRecord): boolean {
  return savedAs !== undefined && (category === 'images' || (category !== 'data' && /^image\//.test(mime ?? '')));
}

/** The first is the file's home: a category, `exclude` or the other files. The homes together hold each file once. */
export function shelvesFor(record: FileRecord, options: HtmlOptions, sets: readonly InterestingSet[]): string[] {
  const isKnown = isKnownGood(record);
  const category = record.category === 'unknown' && options.unknownReport === false ? null : record.category;
  const shelves = [isKnown ? 'exclude' : (category ?? OTHER_FILES)];
  if (record.known === 'alert') shelves.push('alert');
  if (record.mismatch) shelves.push(`mismatch${isKnown ? '_exclude' : ''}-${record.mismatchSeverity ?? 'low'}`);
  if (record.integrity !== 'intact') shelves.push(record.deleted ? 'integrity-deleted' : 'integrity-live');
  if (isSavedPicture(record)) shelves.push(GALLERY);
  for (const set of sets) if (record.hits?.some(({ rule }) => rule === set.name)) shelves.push(stemOf(set));
  return shelves;
}

function categoryDefinition(name: string): Definition {
  const explanation = name === 'unknown' ? 'Files whose type no rule gives a category.' : '';
  return { name, title: name, explanation, group: 'categories' };
}

function setDefinition(set: InterestingSet): Definition {
  const explanation = escapeText(set.description ?? '');
  return { name: stemOf(set), title: escapeText(set.name), explanation, group: 'sets', set };
}

/** In the order of the menu. As with the text reports, a list with no entry is left out. */
export function listsOf(shelves: Shelves, sets: readonly InterestingSet[]): FileList[] {
  const before = [...BEFORE_CATEGORIES, ...sets.map(setDefinition)];
  const fixed = [...before, ...AFTER_CATEGORIES].flatMap(({ name, shelves }) => shelves ?? [name]);
  const categories = shelves
    .names()
    .filter((name) => !fixed.includes(name))
    .sort((a, b) => Number(a === 'unknown') - Number(b === 'unknown') || (a < b ? -1 : 1));
  const all: Definition = {
    name: ALL_FILES,
    title: 'All files',
    explanation: 'Every file and data stream, in the order in which they were found.',
    group: 'report',
    shelves: [...categories, 'exclude', OTHER_FILES],
  };
  return [all, ...before, ...categories.map(categoryDefinition), ...AFTER_CATEGORIES]
    .map(({ shelves: names, ...definition }): FileList => {
      const own = (names ?? [definition.name]).flatMap((name) => shelves.get(name) ?? []);
      return {
        ...definition,
        count: own.reduce((sum, { count }) => sum + count, 0),
        bytes: own.reduce((sum, { bytes }) => sum + bytes, 0),
        chunks: own.flatMap(({ chunks }) => chunks),
      };
    })
    .filter(({ count, set }) => count + (set?.directories ?? 0) > 0);
}
