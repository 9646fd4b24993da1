/** What reading one rule needs of the others and of the run, and what it adds to them. */
import type { ContentQuery } from '../../../facts/content/pattern.js';
import { COMPILED_CHARACTERS } from '../../../limits/case-rules.js';
import type { Variables } from '../hit.js';
import type { ByteTest } from '../model.js';
import type { RuleInput } from '../rule.js';
import { type Node, refuse } from './node.js';

/** A rule's use of something that not every run has. */
export interface Use {
  what: 'category' | 'mismatch' | 'known' | 'run' | 'link' | 'export';
  node: Node;
}

/** Keeps one of each, so that two rules with the same search share it. */
class Numbered<Item> {
  readonly items: Item[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(item: Item): number {
    const key = JSON.stringify(item);
    if (!this.numbers.has(key)) this.numbers.set(key, this.items.push(item) - 1);
    return this.numbers.get(key) as number;
  }
}

export class Scope {
  readonly searches = new Numbered<ContentQuery>();
  readonly byteTests = new Numbered<ByteTest>();
  readonly functions: ((file: RuleInput) => unknown)[] = [];
  readonly uses: Use[] = [];
  /** Each with its place. */
  readonly warnings = new Set<string>();
  /** The values of `category` conditions, which can be checked only when every rule is read. */
  readonly categoriesAsked: Node[] = [];
  /** The named groups of the rule that is being read. */
  groups = new Set<string>();
  usesReferenceTime = false;
  private compiled = 0;

  constructor(
    readonly variables: Variables,
    private readonly referenceTime: number,
  ) {}

  /** Pays for a pattern or template. */
  charge(node: Node, characters: number): void {
    this.compiled += characters;
    if (this.compiled > COMPILED_CHARACTERS)
      refuse(node, 'the rules have too many patterns and templates; use fewer aliases, or exact names');
  }

  caution(node: Node, problem: string | undefined): void {
    if (problem !== undefined) this.warnings.add(`${node.place}: ${problem}`);
  }

  readonly reference = (): number => {
    this.usesReferenceTime = true;
    return this.referenceTime;
  };
}
