/** `-h`: a static report, made at the end of a run from the finished files.jsonl. */
import { escapeText } from '../../base/escape.js';
import type { Summary } from '../../sort/summary.js';
import { stemOf } from '../actions/sets.js';
import { styleSheet, writeAssets } from './assets.js';
import { ReportFolder } from './folder.js';
import { writeList } from './list-pages.js';
import { FIXED_LISTS, GALLERY_ALIAS, GALLERY_PAGE, INDEX_PAGE, PARTS_FOLDER, pagePath } from './names.js';
import type { HtmlOptions } from './options.js';
import { overview } from './overview.js';
import { Site } from './site.js';
import { surveyRecords } from './survey.js';
import { Templates } from './templates.js';

export type { HtmlOptions };

/** For before the sort, so that a slip in a template does not cost a run. */
export async function checkTemplates({ templateDirectory, warn }: HtmlOptions): Promise<void> {
  if (templateDirectory === undefined) return;
  styleSheet(templateDirectory);
  for (const path of new Templates(templateDirectory).unused()) {
    warn({ message: `${escapeText(path)} is not used: it replaces no template, and none calls it`, damage: false });
  }
}

/** Every page outside the report's own folders that may be written, and those folders. */
export function htmlOutputs({ counts, actions }: Summary): { files: string[]; folders: string[] } {
  const lists = [
    ...new Set([...Object.keys(counts.categories), ...(actions?.sets ?? []).map(stemOf), 'unknown', ...FIXED_LISTS]),
  ];
  return {
    files: [INDEX_PAGE, ...lists.map((name) => pagePath(name, 1)), GALLERY_PAGE, GALLERY_ALIAS],
    folders: [PARTS_FOLDER],
  };
}

export async function writeHtmlReport(directory: string, summary: Summary, options: HtmlOptions): Promise<void> {
  options.signal?.throwIfAborted();
  const templates = new Templates(options.templateDirectory);
  const folder = new ReportFolder(directory, options.signal);
  const site = new Site(summary, await surveyRecords(folder, options, summary.actions?.sets ?? []), options);
  writeAssets(site, templates, folder);
  for (const list of site.survey.lists) await writeList(list, site, templates, folder);
  // Last, so that a report which was cut short has no front page.
  folder.write(INDEX_PAGE, templates.render('index', overview(site)));
}
