import { PAGE_FILES } from '../../limits/html.js';
import type { ReportFolder } from './folder.js';
import type { FileList } from './lists.js';
import { ALL_FILES, GALLERY, GALLERY_ALIAS, OTHER_FILES, pagePath, rootFrom } from './names.js';
import { directoriesView } from './set-directories.js';
import { pagerView } from './shared-views.js';
import type { Site } from './site.js';
import type { Templates } from './templates.js';

function listView({ name, title, explanation, group, count, bytes }: FileList): object {
  return {
    name,
    title,
    explanation,
    count,
    bytes,
    isSingle: count === 1,
    isCategory: group === 'categories',
    href: pagePath(name, 1),
  };
}

/** Every page of a list, so that each file can be reached without a script. */
export async function writeList(list: FileList, site: Site, templates: Templates, folder: ReportFolder): Promise<void> {
  const pathOf = (page: number): string => pagePath(list.name, page);
  const common = {
    list: listView(list),
    galleryHref: list.name === 'images' && site.list(GALLERY) !== undefined && pagePath(GALLERY, 1),
  };
  if (list.name === ALL_FILES) {
    // A second static copy of every file would double the report, so without a script this page leads to the others.
    const homes = site.survey.lists.filter(
      ({ name, group }) => group === 'categories' || name === 'exclude' || name === OTHER_FILES,
    );
    const context = { ...site.frame(pathOf(1), list.title, list.name), ...common, page: 1, homes: homes.map(listView) };
    folder.write(pathOf(1), templates.render('list', context));
    return;
  }
  const directories = list.set === undefined ? null : await directoriesView(list.set, site, folder);
  let page = 0;
  for (const files of site.pages(list, PAGE_FILES, pathOf)) {
    const path = pathOf(++page);
    const pager = pagerView(page, list.count, PAGE_FILES, (other) => rootFrom(path) + pathOf(other));
    const context = {
      ...site.frame(path, list.title, list.name),
      ...common,
      page,
      pager,
      files,
      directories: page === 1 && directories,
    };
    const html = templates.render(list.name === GALLERY ? 'gallery' : 'list', context);
    folder.write(path, html);
    // A picture saved from a source called "thumbs" could have this name.
    if (list.name === GALLERY && page === 1 && !folder.has(GALLERY_ALIAS)) folder.write(GALLERY_ALIAS, html);
    await folder.pause();
  }
}
