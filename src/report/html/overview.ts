/** The values of index.html. */
import { escapeText } from '../../base/escape.js';
import { LISTED_TAGS, OVERVIEW_FILES } from '../../limits/html.js';
import { ALL_FILES, INDEX_PAGE, pagePath } from './names.js';
import type { HtmlOptions } from './options.js';
import type { Site } from './site.js';
import { isVerificationFailed, methodView, sourceView } from './source-view.js';

const INTEGRITY_MEANINGS: Readonly<Record<string, string>> = {
  unreadable: 'could not be read',
  truncated: 'only the start was read',
  overwritten: 'some of the space has a new owner',
  encrypted: 'the content is encrypted',
  absent: 'the content is not on this disk',
  guessed: 'the layout was inferred',
};

function findingView(site: Site, name: string): object | null {
  const list = site.list(name);
  if (list === undefined) return null;
  const [files] = site.pages(list, OVERVIEW_FILES, () => INDEX_PAGE);
  return { count: list.count, href: pagePath(name, 1), files };
}

function categoryViews({ survey }: Site): object[] {
  const lists = survey.lists.filter(({ group }) => group === 'categories').sort((a, b) => b.count - a.count);
  const mostBytes = Math.max(...lists.map(({ bytes }) => bytes));
  const widthOf = (value: number, most: number): string =>
    value === 0 ? '0' : `${Math.max((value / most) * 100, 0.5).toFixed(2)}%`;
  return lists.map(({ name, count, bytes }) => ({
    name,
    count,
    bytes,
    href: pagePath(name, 1),
    countWidth: widthOf(count, lists[0].count),
    bytesWidth: widthOf(bytes, mostBytes),
  }));
}

function ruleViews({ summary, survey }: Site): object[] {
  return (summary.caseRules?.rules ?? []).map(({ name, place, hits, undecided }) => {
    const list = survey.lists.find(({ set }) => set?.name === name);
    return { name: escapeText(name), place: escapeText(place), hits, undecided, href: list && pagePath(list.name, 1) };
  });
}

function filterViews(counts: Map<string, number>, key: string, prefix = ''): object[] {
  return [...counts]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, count]) => ({
      name,
      count,
      href: `${pagePath(ALL_FILES, 1)}#${key}=${encodeURIComponent(prefix + name)}`,
    }));
}

/** A failed verification counts as damage too, but has a banner of its own. */
function isDamaged({ summary, survey }: Site): boolean {
  if (!isVerificationFailed(summary)) return summary.damaged;
  const hasLoss = summary.warnings.some(({ damage, message }) => damage && !message.startsWith('VERIFICATION'));
  return hasLoss || survey.integrity.has('truncated') || survey.integrity.has('unreadable');
}

function narrowings({ select, startAddress, minimumSize }: HtmlOptions): string[] {
  return [
    select !== undefined && `Only the files listed in ${escapeText(select)} were sorted.`,
    startAddress !== undefined && `Only the directory at address ${startAddress} was sorted.`,
    Boolean(minimumSize) && `Files smaller than ${minimumSize} bytes were not examined.`,
  ].filter((text) => text !== false);
}

export function overview(site: Site): object {
  const { summary, survey, options } = site;
  const all = site.list(ALL_FILES);
  const hasFat = summary.volumes.some(({ sorted, fileSystem }) => sorted && fileSystem?.includes('fat'));
  const warnings = summary.warnings.map(({ message, damage }) => ({ message: escapeText(message), damage }));
  return {
    ...site.frame(INDEX_PAGE, 'Overview', null),
    isDamaged: isDamaged(site),
    narrowings: narrowings(options),
    source: sourceView(summary),
    totals: {
      files: all?.count ?? 0,
      bytes: all?.bytes ?? 0,
      deleted: survey.deleted,
      known: site.list('exclude')?.count ?? 0,
      nonFiles: summary.counts.nonFiles,
      reallocated: summary.counts.reallocated,
    },
    checksAlerts: summary.hashSets.some(({ role }) => role === 'alert'),
    checksExtensions: options.extensionChecks !== false,
    checksCategories: options.categories !== false,
    alerts: findingView(site, 'alert'),
    mismatches: findingView(site, 'mismatch'),
    notIntact: findingView(site, 'integrity'),
    rules: ruleViews(site),
    categories: categoryViews(site),
    unlistedUnknown: options.unknownReport === false ? summary.counts.categories.unknown : 0,
    tags: filterViews(survey.tags, 'tag', 'rule:'),
    hasMoreTags: survey.tags.size >= LISTED_TAGS,
    origins: survey.origins.size > 1 ? filterViews(survey.origins, 'origin') : [],
    activity: survey.activity.chart(),
    integrity: Object.entries(INTEGRITY_MEANINGS)
      .map(([name, meaning]) => ({ name, meaning, count: survey.integrity.get(name) ?? 0 }))
      .filter(({ count }) => count > 0),
    warnings: warnings.sort((a, b) => Number(b.damage) - Number(a.damage)),
    warningsOmitted: summary.warningsOmitted,
    method: { ...methodView(summary), recordsDigest: survey.digest, fatZone: hasFat && (options.timeZone ?? 'UTC') },
  };
}
