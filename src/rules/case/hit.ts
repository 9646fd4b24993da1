/** What the rules hand to the reports about a file or directory that they matched. */
import type { Action } from './actions.js';

export type Variables = Readonly<Record<string, unknown>>;

/** As much of a rule as acting on it needs. The same object stands in every hit of the rule. */
export interface ActiveRule {
  name: string;
  description: string | null;
  /** `file:line`, or `rules[2]` for an object, for messages. */
  place: string;
  /** An Interesting Files set, which has a report of its own and whose hits `-s` saves. */
  isSet: boolean;
  actions: readonly Action[];
}

/** What a template sees. The record's own fields are there too. A fact that the file lacks is null. */
export interface TemplateContext {
  [field: string]: unknown;
  rule: string;
  /** The last part of the path, and the same without its extension. */
  name: string;
  stem: string;
  /** The rest of the path; empty in the root. */
  folder: string;
  /** The named groups of the regular expressions that matched. */
  groups: Readonly<Record<string, string>>;
  vars: Variables;
  referenceTime: string;
}

export interface Hit {
  rule: ActiveRule;
  /** As it stood when the rule matched, with the tags and category that earlier rules and this one gave. */
  context: TemplateContext;
  /** The rule's `tag` and `echo` templates, filled in, in order. */
  tags: string[];
  echoes: string[];
}

/** A file that is no hit of a set, but lies under a directory that is. */
export interface Enclosure {
  rule: ActiveRule;
  /** The path of the outermost such directory. */
  directory: string;
}

export interface Outcome {
  /** In the order in which the rules ran. `tag`, `category` and `ignore` are already in the record. */
  hits: Hit[];
  enclosures: Enclosure[];
  /** The record describes a directory. It is in no count, and belongs only in the reports of its sets. */
  isDirectory: boolean;
}

/** The rules of a run, known before the first file. */
export interface RulePlan {
  /** Those that are enabled and selected, in the order in which they run. */
  rules: readonly ActiveRule[];
  variables: Variables;
  referenceTime: string;
}
