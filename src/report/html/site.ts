import { basename } from 'node:path';
import { escapeText } from '../../base/escape.js';
import { PRODUCT, productVersion } from '../../base/version.js';
import type { Summary } from '../../sort/summary.js';
import { hasSeveralVolumes } from '../text-entries.js';
import type { FileList } from './lists.js';
import { GALLERY, INDEX_PAGE, pagePath, rootFrom } from './names.js';
import type { HtmlOptions } from './options.js';
import { type FileView, fileView, type ViewSettings } from './shared-views.js';
import { isVerificationFailed } from './source-view.js';
import type { Survey } from './survey.js';

const MENU_HEADINGS = {
  report: '',
  findings: 'Findings',
  sets: 'Interesting files',
  categories: 'Categories',
  rest: 'Set aside',
};

/** What all pages of a report have in common. */
export class Site {
  readonly prefix: string;
  readonly showsVolume: boolean;
  private readonly version = productVersion();

  constructor(
    readonly summary: Summary,
    readonly survey: Survey,
    readonly options: HtmlOptions,
  ) {
    const { mountPoint = '' } = options;
    this.prefix = escapeText(mountPoint === '' || mountPoint.endsWith('/') ? mountPoint : `${mountPoint}/`);
    this.showsVolume = hasSeveralVolumes(summary);
  }

  list(name: string): FileList | undefined {
    return this.survey.lists.find((list) => list.name === name);
  }

  /** The values that every template gets. `current` is the list that the menu marks. */
  frame(path: string, title: string, current: string | null): object {
    const { summary } = this;
    const menu = Object.entries(MENU_HEADINGS).map(([group, heading]) => ({
      heading,
      links: this.survey.lists
        .filter((list) => list.group === group)
        .map(({ name, title, count, set }) => ({
          name,
          title,
          count: count + (set?.directories ?? 0),
          href: pagePath(name, 1),
          isCurrent: name === current,
        })),
    }));
    menu[0].links.unshift({
      name: 'index',
      title: 'Overview',
      count: 0,
      href: INDEX_PAGE,
      isCurrent: current === null,
    });
    return {
      root: rootFrom(path),
      title,
      sourceName: escapeText(basename(summary.source.name) || summary.source.name),
      product: PRODUCT,
      version: this.version,
      menu: menu.filter(({ links }) => links.length > 0),
      hasPictures: this.list(GALLERY) !== undefined,
      isVerificationFailed: isVerificationFailed(summary),
      isSourceUnread: summary.verification?.error !== undefined,
    };
  }

  /** The files of a list, a page at a time. `pathOf` says where each page goes. */
  *pages(list: FileList, size: number, pathOf: (page: number) => string): Generator<FileView[]> {
    const settingsOf = (page: number): ViewSettings => ({
      root: rootFrom(pathOf(page)),
      prefix: this.prefix,
      showsVolume: this.showsVolume,
      showsCategory: list.group !== 'categories',
    });
    let page = 1;
    let settings = settingsOf(page);
    let files: FileView[] = [];
    for (const chunk of list.chunks) {
      const { columns, details } = this.survey.shelves.read(chunk);
      for (let index = 0; index < chunk.count; index++) {
        if (files.push(fileView(columns, index, details[index], settings)) < size) continue;
        yield files;
        files = [];
        settings = settingsOf(++page);
      }
    }
    // A set whose hits are all directories has a page too.
    if (files.length > 0 || page === 1) yield files;
  }
}
