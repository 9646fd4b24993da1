import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { escapeText } from '../base/escape.js';
import { decodeText } from '../base/text-decoding.js';
import type { Warn } from '../base/warning.js';
import { IGNORE } from './category-name.js';
import { readRuleFile, SHIPPED_RULES } from './rule-file.js';
import { type CategoryRule, parseSortFile, type Rules } from './sort-file.js';

/** `any` has the rules of both, for a folder whose files may come from either. */
export type Platform = 'windows' | 'linux' | 'any';

export interface RuleChoice {
  /** `-C`: this file takes the place of the standard ones. */
  only?: string;
  /** `-c`: these go on top of the standard ones, or of `only`. */
  extra?: readonly string[];
  /** The paths of the source, in which neither may lie. */
  evidence?: readonly string[];
}

export interface PlatformRules {
  /** The shipped rules. Null under `-C`. */
  standard: Rules | null;
  /** The user's rules, which come first and mean just what they mean to The Sleuth Kit. */
  user: Rules;
}

/** Plain data, sent to the workers. */
export interface RuleBook {
  files: { path: string; sha256: string }[];
  platforms: Record<Platform, PlatformRules>;
}

interface SystemFiles {
  shipped: Rules;
  local: Rules[];
}

function joined(files: readonly Rules[]): Rules {
  return {
    categories: files.flatMap((rules) => rules.categories),
    extensions: files.flatMap((rules) => rules.extensions),
  };
}

/**
 * As in The Sleuth Kit, a pattern that comes again with the same category moves to the end, but with another category
 * it keeps its earlier rank.
 */
function withoutRepeats(rules: Rules, note: (message: string) => void): Rules {
  const byPattern = new Map<string, CategoryRule>();
  for (const rule of rules.categories) {
    const earlier = byPattern.get(rule.perl);
    if (earlier?.category === rule.category) byPattern.delete(rule.perl);
    else if (earlier) {
      note(`${rule.place}: category ${rule.category} replaces ${earlier.category}, set at ${earlier.place}`);
    }
    byPattern.set(rule.perl, rule);
  }
  return { ...rules, categories: [...byPattern.values()] };
}

/** `folder` holds the standard and the local files. A bad rule is a `rules` error that names its file and line. */
export function loadRuleBook(choice: RuleChoice, warn: Warn, folder = SHIPPED_RULES): RuleBook {
  const files: RuleBook['files'] = [];
  const load = (path: string, evidence: readonly string[] = []): Rules => {
    const bytes = readRuleFile(path, evidence);
    files.push({ path, sha256: createHash('sha256').update(bytes).digest('hex') });
    return parseSortFile(decodeText(bytes), path, warn);
  };
  const loadGiven = (path: string): Rules => {
    const rules = load(path, choice.evidence);
    if (rules.categories.length + rules.extensions.length === 0) {
      warn({ message: `${escapeText(path)} holds no rules`, damage: false });
    }
    return rules;
  };
  const loadSystem = (name: string): SystemFiles => {
    const local = join(folder, `${name}.lcl.sort`);
    return { shipped: load(join(folder, `${name}.sort`)), local: existsSync(local) ? [load(local)] : [] };
  };
  const common = choice.only === undefined ? load(join(folder, 'default.sort')) : null;
  const [windows, linux] = ['windows', 'linux'].map((name) => (common ? [loadSystem(name)] : []));
  const given = [...(choice.only === undefined ? [] : [choice.only]), ...(choice.extra ?? [])].map(loadGiven);
  const notes = new Set<string>();
  const rulesOf = (systems: SystemFiles[]): PlatformRules => ({
    standard: common && joined([common, ...systems.map((system) => system.shipped)]),
    user: withoutRepeats(joined([...systems.flatMap((system) => system.local), ...given]), (note) => notes.add(note)),
  });
  const platforms = { windows: rulesOf(windows), linux: rulesOf(linux), any: rulesOf([...windows, ...linux]) };
  for (const message of notes) warn({ message, damage: false });
  return { files, platforms };
}

/** Every category that can come out, sorted, without `ignore` and `unknown`. */
export function categoryNames(book: RuleBook, platforms: readonly Platform[]): string[] {
  const rules = platforms.flatMap((platform) => {
    const { standard, user } = book.platforms[platform];
    return [...(standard?.categories ?? []), ...user.categories];
  });
  return [...new Set(rules.map((rule) => rule.category))].filter((name) => name !== IGNORE).sort();
}
