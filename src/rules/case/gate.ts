/**
 * Runs the rules on what is known before a file is read, to find which costly facts can still matter. It decides nothing:
 * the main thread runs them again on the whole record. So it may ask for too much, but never for too little.
 */
import type { Fact } from '../../facts/fact.js';
import { dateInName } from '../../facts/name-date.js';
import { IGNORE } from '../category-name.js';
import { judgeExtension } from '../mismatch.js';
import type { Verdict } from '../verdict.js';
import { DirectorySets } from './directories.js';
import { compileCondition, type Test } from './evaluate.js';
import type { Candidate, ContentFacts } from './inspection.js';
import { type CaseRule, factsOf, isCostly, keepsContent, leavesOf, type RuleProgram } from './model.js';
import { Subject } from './subject.js';
import { NOT_YET, OneOf, type Truth, Unknown } from './truth.js';

const NAME_FACTS = ['name', 'path', 'rootedPath', 'nameTags', 'extension'];

export interface Wants {
  /** The names of content facts. */
  facts: Set<string>;
  spool: boolean;
}

/** Undefined until the file is typed, and null if it could not be. */
export type Typed = Verdict | null | undefined;

class EarlySubject extends Subject {
  /** What the rules so far may have made of its category. */
  readonly givenCategories: (string | null)[] = [];

  constructor(
    file: Candidate,
    private readonly verdict: Typed,
    private readonly facts: ContentFacts,
    private readonly hasHashSets: boolean,
  ) {
    super(file);
  }

  protected read(name: string): Fact<unknown> | Unknown {
    return this.facts[name] ?? new Unknown(NOT_YET.reason, [name]);
  }

  protected judged(name: string): unknown {
    const { verdict, file } = this;
    if (name === 'size') return file.size;
    if (name === 'empty') return file.size === 0;
    if (name === 'known' || name === 'listedAs') return this.hasHashSets ? NOT_YET : null;
    if (!verdict) return NOT_YET;
    if (name === 'description' || name === 'mime') return verdict[name];
    if (name === 'mismatch')
      return file.path !== null && judgeExtension(verdict, file.extension) === null ? false : NOT_YET;
    if (name !== 'category') return NOT_YET;
    const own = verdict.category === IGNORE ? null : verdict.category;
    return new OneOf([own, ...this.givenCategories, ...(this.hasHashSets ? [null] : [])]);
  }

  call(_index: number, rule: CaseRule, needs: readonly string[]): Truth {
    return new Unknown(NOT_YET.reason, this.lacking(needs, rule));
  }

  lacking(facts: readonly string[], rule: CaseRule): string[] {
    return facts.flatMap((fact) => {
      const answer = this.get(fact, rule);
      return answer instanceof Unknown ? answer.needs : [];
    });
  }
}

interface Step {
  rule: CaseRule;
  test: Test;
  isCostly: boolean;
  spools: boolean;
  spoolsInside: boolean;
  categories: (string | null)[];
}

export class Gate {
  private readonly steps: Step[];
  private readonly directories: DirectorySets;
  private readonly asksDate: boolean;
  private nameTests: Test[] | undefined;

  constructor(private readonly program: RuleProgram) {
    const steps = program.rules.map((rule) => ({
      rule,
      isCostly: isCostly(rule, program),
      spools: keepsContent(rule, program, false),
      spoolsInside: keepsContent(rule, program),
      categories: rule.actions.flatMap((action) => {
        if (action.type === 'category') return [action.category];
        return action.type === 'ignore' ? [null] : [];
      }),
    }));
    this.steps = steps
      .slice(0, steps.map((step) => step.isCostly).lastIndexOf(true) + 1)
      .filter((step) => step.isCostly || step.rule.stop || step.categories.length > 0)
      .map((step) => ({ ...step, test: compileCondition(step.rule.when, step.rule) }));
    const facts = this.steps.flatMap(({ rule }) => [...factsOf(rule.when), ...rule.shown]);
    this.asksDate = facts.some((fact) => fact.startsWith('dateTaken'));
    this.directories = new DirectorySets(program.rules.filter((rule) => keepsContent(rule, program)));
  }

  /** Null if nothing is wanted. */
  wants(file: Candidate, verdict: Typed, known: ContentFacts): Wants | null {
    const subject = new EarlySubject(file, verdict, known, this.program.hasHashSets);
    let wants: Wants | null = this.directories.enclosing(file).length > 0 ? { facts: new Set(), spool: true } : null;
    for (const { rule, test, isCostly, spools, spoolsInside, categories } of this.steps) {
      const truth = test(subject, []);
      if (truth === false) continue;
      if (isCostly) {
        wants ??= { facts: new Set(), spool: false };
        wants.spool ||= file.origin === 'container' || file.origin === 'carved' ? spoolsInside : spools;
        if (truth !== true) for (const fact of truth.needs) wants.facts.add(fact);
        for (const fact of subject.lacking(rule.shown, rule)) wants.facts.add(fact);
      }
      if (truth === true && rule.stop) break;
      subject.givenCategories.push(...categories);
    }
    return wants;
  }

  /** Two names of one content that give the same text want the same of it. */
  signature(file: Candidate): string {
    const subject = new EarlySubject(file, undefined, {}, true);
    this.nameTests ??= this.steps.flatMap(({ rule }) =>
      [...leavesOf(rule.when)]
        .filter((leaf) => NAME_FACTS.includes(factsOf(leaf)[0]))
        .map((leaf) => compileCondition(leaf, rule)),
    );
    const truths = this.nameTests.map((test) => Number(test(subject, []) === true));
    const date = this.asksDate ? JSON.stringify(dateInName(String(subject.name))) : '';
    return [truths.join(''), date, this.directories.enclosing(file).length > 0, file.extension].join();
  }
}
