import { CACHED_FINDINGS } from '../limits/rules.js';
import { UNKNOWN } from './category-name.js';
import type { PlatformRules } from './rule-book.js';
import { RuleIndex } from './rule-index.js';
import type { CategoryRule, ExtensionRule, Rules } from './sort-file.js';
import { OTHER_EXTENSIONS, type Ruling, TEXT_EXTENSIONS } from './verdict.js';

type Rule = CategoryRule | ExtensionRule;

export interface Finding extends Ruling {
  /** Whether any of the user's rules matched. */
  byUser: boolean;
}

function isClass(extension: string): boolean {
  return extension === TEXT_EXTENSIONS || extension === OTHER_EXTENSIONS;
}

function categoryOf(rules: Rule[]): string | undefined {
  return rules.findLast((rule) => 'category' in rule)?.category;
}

function listsOf(rules: Rule[]): string[][] {
  return rules.filter((rule) => 'extensions' in rule).map((rule) => rule.extensions);
}

/** A description may quote the file, so a JPEG's comment can make it read as text too. That must not loosen the check. */
function firmest(lists: string[][]): string[] {
  const closed = lists.filter((list) => !list.some(isClass));
  return (closed.length > 0 ? closed : lists).flat();
}

function findingOf(user: Rule[], standard: Rule[] | null): Finding {
  const userLists = listsOf(user);
  // Where one of the user's rules speaks, an extension that no rule names is a mismatch.
  const inherited = firmest(listsOf(standard ?? [])).filter(
    (one) => userLists.length === 0 || one !== OTHER_EXTENSIONS,
  );
  const allowed = new Set([...userLists.flat(), ...inherited]);
  const isChecked = userLists.length > 0 || allowed.size > 0;
  const allowsText = standard !== null && allowed.delete(TEXT_EXTENSIONS);
  const allowsOther = standard !== null && allowed.delete(OTHER_EXTENSIONS);
  return {
    category: categoryOf(user) ?? categoryOf(standard ?? []) ?? UNKNOWN,
    extensions: isChecked ? `,${[...allowed].join()},` : null,
    isLenient: userLists.length === 0,
    allowsText,
    allowsOther,
    byUser: user.length > 0,
  };
}

type Numbered = Rule & { id: number };

function indexOf(rules: Rules): RuleIndex<Numbered> {
  return new RuleIndex([...rules.categories, ...rules.extensions].map((rule, id) => ({ ...rule, id })));
}

function keyOf(rules: readonly Numbered[]): string {
  let key = '';
  for (const rule of rules) key += `${rule.id},`;
  return key;
}

/** Applies one platform's rules to descriptions. */
export class Judge {
  private readonly user: RuleIndex<Numbered>;
  private readonly standard: RuleIndex<Numbered> | null;
  /** Every JPEG has its own description, but all match the same rules. */
  private readonly findings = new Map<string, Finding>();

  constructor(rules: PlatformRules) {
    this.user = indexOf(rules.user);
    this.standard = rules.standard && indexOf(rules.standard);
  }

  /** The user's rules see `description`, and the standard ones `subject`. */
  find(description: string, subject: string): Finding {
    const user = this.user.matching(description);
    const standard = this.standard?.matching(subject) ?? null;
    const key = `${keyOf(user)};${keyOf(standard ?? [])}`;
    let finding = this.findings.get(key);
    if (finding === undefined) {
      if (this.findings.size >= CACHED_FINDINGS) this.findings.clear();
      finding = findingOf(user, standard);
      this.findings.set(key, finding);
    }
    // Nothing is known of such content, so no extension is wrong.
    return description === 'data' ? { ...finding, extensions: null } : finding;
  }

  findStandard(subject: string): Finding {
    return findingOf([], this.standard?.matching(subject) ?? null);
  }
}
