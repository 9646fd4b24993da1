/** The main thread's side of case rules: readies them for a run, and puts each record through them. */
import type { Algorithm } from '../base/digests.js';
import { escapeText } from '../base/escape.js';
import type { Warn } from '../base/warning.js';
import type { FileRecord } from '../record/record.js';
import { Decider } from '../rules/case/decider.js';
import { DirectorySets } from '../rules/case/directories.js';
import type { Outcome, RulePlan } from '../rules/case/hit.js';
import { type LoadedRules, loadCaseRules } from '../rules/case/load.js';
import { isCostly, type RuleProgram } from '../rules/case/model.js';
import { Originals } from '../rules/case/originals.js';
import { RecordSubject, type Surroundings } from '../rules/case/record-subject.js';
import { type LocatedSource, sourcePaths } from '../threads/source.js';
import { checkFit } from './case-rule-checks.js';
import type { Findings, Task } from './examiner.js';
import { candidateOf, type ListedFile } from './listed-file.js';
import type { SortOptions } from './options.js';
import type { Summary } from './summary.js';

export interface CaseRuleSummary {
  profiles: string[];
  variables: Record<string, unknown>;
  /** The sets and rules that ran, in that order, with how many files and directories each matched or could not be decided for. */
  rules: { name: string; place: string; hits: number; undecided: number }[];
}

export interface RuleOutput {
  /** Where content can be kept for actions. Null where none is done. */
  spoolDirectory: string | null;
  /** `-s` or `--select`. */
  saves: boolean;
}

export class CaseRules {
  readonly plan: RulePlan;
  readonly program: RuleProgram;
  /** Whether the examining threads have anything to do for the rules. */
  readonly isCostly: boolean;
  readonly hashes: readonly Algorithm[];
  /** Those that rules give. */
  readonly categories: string[];
  private readonly decider: Decider;
  private readonly directories: DirectorySets;
  private readonly originals: Originals | undefined;
  private readonly around: Surroundings;
  private readonly numbers: Map<string, number>;
  /** Hits that no output of this run can show. */
  private unshownDirectories = 0;

  private constructor(
    { rules, scope, facts, hashes, referenceTime }: LoadedRules,
    private readonly options: SortOptions,
    private readonly summary: Summary,
    { spoolDirectory, saves }: RuleOutput,
  ) {
    const { variables, functions, searches, byteTests } = scope;
    const hasHashSets = [options.alertSets, options.excludeSets, options.nsrlSets].some((sets) => sets?.length);
    this.program = { rules, searches: searches.items, byteTests: byteTests.items, spoolDirectory, saves, hasHashSets };
    this.plan = { rules, variables, referenceTime };
    this.isCostly = rules.some((rule) => isCostly(rule, this.program));
    this.hashes = hashes;
    this.categories = rules.flatMap(({ actions }) =>
      actions.flatMap((action) => (action.type === 'category' ? [action.category] : [])),
    );
    this.decider = new Decider(this.program, this.plan);
    this.directories = new DirectorySets(rules);
    this.originals = facts.has('duplicate') ? new Originals() : undefined;
    this.around = { functions, variables, hasHashSets };
    this.numbers = new Map(rules.map(({ name }, index) => [name, index]));
  }

  /** Adds to the summary what identifies the rules. `sortCategories` are those of the `.sort` files. */
  static async open(
    source: LocatedSource,
    options: SortOptions,
    summary: Summary,
    run: RuleOutput & { sortCategories: readonly string[]; warn: Warn },
  ): Promise<CaseRules> {
    const loaded = await loadCaseRules(options, sourcePaths(source), run.warn);
    const rules = new CaseRules(loaded, options, summary, run);
    const categories = [...new Set([...run.sortCategories, ...rules.categories, 'unknown'])].sort();
    checkFit(loaded, options, { ...rules.program, categories, isFolder: 'folder' in source }, run.warn);
    summary.ruleFiles = [...summary.ruleFiles, ...loaded.files];
    if (loaded.scope.usesReferenceTime) summary.referenceTime = loaded.referenceTime;
    summary.caseRules = {
      profiles: [...(options.profiles ?? [])],
      variables: loaded.scope.variables,
      rules: loaded.rules.map(({ name, place }) => ({ name, place, hits: 0, undecided: 0 })),
    };
    return rules;
  }

  /** Tells the examining threads what the walk knows of each file that they read. */
  prepare(files: readonly ListedFile[], tasks: readonly Task[]): void {
    if (!this.isCostly) return;
    let next = 0;
    for (const file of files) if (file.runs !== null) tasks[next++].candidate = candidateOf(file.readAs ?? file);
  }

  /** Takes in a record of an interrupted run. */
  recall(record: FileRecord): void {
    if (record.sha256 !== undefined) this.originals?.firstWith(record.sha256, record);
  }

  /** Changes the record. Undefined where nothing matched. */
  apply(file: ListedFile, record: FileRecord, findings: Findings | undefined): Outcome | undefined {
    const original = record.sha256 === undefined ? undefined : this.originals?.firstWith(record.sha256, record);
    if (original !== undefined) record.duplicateOf = original;
    const subject = new RecordSubject(candidateOf(file), record, findings, this.around);
    const isDirectory = file.isDirectory === true;
    const hits = isDirectory
      ? this.decider.assign(subject, this.directories.hitsOf(file.path))
      : this.decider.decide(subject);
    for (const { rule } of record.undecided ?? []) this.countsOf(rule).undecided++;
    for (const { rule, echoes } of hits) {
      this.countsOf(rule.name).hits++;
      if (!this.options.dryRun) for (const text of echoes) this.options.onEcho?.(text, record);
    }
    if (isDirectory && hits.length > 0 && this.program.spoolDirectory === null && !this.options.dryRun)
      this.unshownDirectories++;
    const enclosing = this.program.saves ? this.directories.enclosing(file) : [];
    if (hits.length + enclosing.length === 0) return undefined;
    return { hits, enclosures: enclosing.filter(({ rule }) => !hits.some((hit) => hit.rule === rule)), isDirectory };
  }

  finish(warn: Warn): void {
    if (this.unshownDirectories > 0) {
      const message = `directories that are hits of a set: ${this.unshownDirectories}; only -d and --dry-run name them`;
      warn({ message, damage: false });
    }
    for (const { name, undecided } of this.summary.caseRules?.rules ?? []) {
      if (undecided === 0) continue;
      const files =
        undecided === 1
          ? '1 file; "undecided" in its record says'
          : `${undecided} files; "undecided" in their records says`;
      warn({ message: escapeText(`the rule "${name}" could not be decided for ${files} why`), damage: false });
    }
  }

  /** Through the summary each time, since resuming replaces its parts. */
  private countsOf(rule: string): CaseRuleSummary['rules'][number] {
    return (this.summary.caseRules as CaseRuleSummary).rules[this.numbers.get(rule) as number];
  }
}
