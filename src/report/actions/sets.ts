/** Interesting Files sets: the names of their reports, and where `-s` saves their hits. */
import { escapeText } from '../../base/escape.js';
import type { InterestingSet } from '../../record/action-results.js';
import type { FileRecord } from '../../record/record.js';
import type { ActiveRule, Outcome, RulePlan } from '../../rules/case/hit.js';
import type { Summary } from '../../sort/summary.js';
import { namesVolume } from '../text-entries.js';
import { type Destination, destinationAt } from './destination.js';
import { folded } from './safe-name.js';

/** A name with a hyphen can never be a category's. */
const PREFIX = 'interesting-';
const NAME_LENGTH = 40;

export function setsOf({ rules }: RulePlan): InterestingSet[] {
  const taken = new Set<string>();
  return rules
    .filter(({ isSet }) => isSet)
    .map(({ name, description }) => {
      const words = name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ['set'];
      const stem = PREFIX + [...words.join('-')].slice(0, NAME_LENGTH).join('');
      let unique = stem;
      for (let number = 2; taken.has(folded(unique)); number++) unique = `${stem}-${number}`;
      taken.add(folded(unique));
      return { name, description, report: `${unique}.txt`, files: 0, directories: 0 };
    });
}

/** The name of its HTML page and of its folder of saved hits. */
export function stemOf({ report }: InterestingSet): string {
  return report.slice(0, -'.txt'.length);
}

export function setHeading({ name, description }: InterestingSet): string {
  const lines = [`Set: ${name}`, ...(description ? [`Description: ${description}`] : [])];
  return `${lines.map(escapeText).join('\n')}\n${'-'.repeat(50)}\n\n`;
}

/** The sets that it is a hit of, then those with a directory that holds it. */
export function savingSets({ hits, enclosures }: Outcome): ActiveRule[] {
  const rules = [...hits, ...enclosures].map(({ rule }) => rule).filter(({ isSet }) => isSet);
  return rules.filter(({ name }, index) => rules.findIndex((rule) => rule.name === name) === index);
}

export function savedDestination(set: InterestingSet, record: FileRecord, summary: Summary): Destination {
  const volume = namesVolume(summary, record.fileSystem) ? [`${record.volumeOffset / 512}-${record.fileSystem}`] : [];
  return destinationAt([stemOf(set), ...volume, ...record.path.split('/')], record);
}
