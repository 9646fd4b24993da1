import { ALGORITHMS } from '../base/digests.js';
import { escapeText } from '../base/escape.js';
import type { SortSettings } from '../sort/options.js';
import type { Summary } from '../sort/summary.js';
import type { Verification } from '../sort/verification.js';
import { hasSeveralVolumes } from './text-entries.js';

type Item = string | false;

function section(heading: string, items: Item[]): string {
  return `${heading}\n${items.map((item) => (item === false ? '' : `- ${item}\n`)).join('')}\n`;
}

const DIGEST_NAMES = { md5: 'MD5', sha1: 'SHA-1', sha256: 'SHA-256' };

/** The verdict, then the digests. */
export function verificationLines({ computed, expected, matches, error }: Verification): string[] {
  const verdict =
    matches === null
      ? 'Source hashed, with nothing to compare'
      : matches
        ? 'Source verified'
        : 'SOURCE VERIFICATION FAILED';
  return [
    verdict,
    ...(error === undefined
      ? ALGORITHMS.map((name) => `Computed ${DIGEST_NAMES[name]}: ${computed[name]}`)
      : [escapeText(error)]),
    ...expected.map(
      ({ algorithm, value, from }) => `${from === 'image' ? 'Stored' : 'Given'} ${DIGEST_NAMES[algorithm]}: ${value}`,
    ),
  ];
}

/** What the case rules came to, each under its heading. A rule with no hit is named too. */
export function ruleTallies({ caseRules, actions }: Summary): [string, [string, number][]][] {
  const rules = caseRules?.rules ?? [];
  const some = (counts: [string, number][]): [string, number][] => counts.filter(([, count]) => count > 0);
  const tallies: [string, [string, number][]][] = [
    ['Rule Hits', rules.map(({ name, hits }) => [escapeText(name), hits])],
    ['Undecided', some(rules.map(({ name, undecided }) => [escapeText(name), undecided]))],
    ['Exports', some(Object.entries(actions?.exports ?? {}))],
    ['Programs', some(Object.entries(actions?.runs ?? {}))],
  ];
  return tallies.filter(([, counts]) => counts.length > 0);
}

function tallySection([heading, counts]: [string, [string, number][]]): string {
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  return section(
    `${heading} (${total})`,
    counts.map(([name, count]) => `${name} (${count})`),
  );
}

/** `sorter.sum`, and the end of a listing, which leaves out the empty categories. */
export function summaryText(summary: Summary, settings: SortSettings, form: 'file' | 'listing'): string {
  const { counts, hashSets } = summary;
  const hasAlertSet = hashSets.some(({ role }) => role === 'alert');
  const hasExcludeSet = hashSets.some(({ role }) => role !== 'alert');
  const nonFiles = counts.nonFiles + counts.notExamined;
  const categories = Object.entries(counts.categories).filter(([, count]) => form === 'file' || count > 0);
  const categorised = categories.reduce((sum, [, count]) => sum + count, 0);
  const volumes = summary.volumes.filter(({ sorted }) => sorted);
  const verification = summary.verification && verificationLines(summary.verification);
  return [
    section('Images', [escapeText(summary.source.name)]),
    verification && section(verification[0], verification.slice(1)),
    hasSeveralVolumes(summary) &&
      section(
        'Volumes',
        volumes.map(({ fileSystem, offset }) => `${fileSystem} at sector ${offset / 512}`),
      ),
    section(`Files (${counts.names})`, []),
    section(`Files Skipped (${nonFiles + counts.reallocated + counts.ignored + counts.noContent})`, [
      `Non-Files (${nonFiles})`,
      `Reallocated Name Files (${counts.reallocated})`,
      `'ignore' category (${counts.ignored})`,
      counts.noContent > 0 && `Unreadable, Encrypted or Absent Content (${counts.noContent})`,
    ]),
    hashSets.length > 0 &&
      section('Hash Databases', [
        hasAlertSet && `Hash Database Alerts (${counts.alerts})`,
        hasExcludeSet && `Hash Database Exclusions (${counts.excluded})`,
      ]),
    settings.extensionChecks !== false &&
      section('Extensions', [
        `Extension Mismatches (${counts.mismatches})`,
        hasExcludeSet && `Hash Database Exclusions with Extension Mismatch (${counts.excludedMismatches})`,
      ]),
    // Before the categories, which scripts take to be the last section.
    ...ruleTallies(summary).map(tallySection),
    settings.categories !== false &&
      section(
        `Categories (${categorised})`,
        categories.map(([name, count]) => `${name} (${count})`),
      ),
  ]
    .filter(Boolean)
    .join('');
}
