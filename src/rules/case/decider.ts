/** Runs the rules on each record, in the order of the records, and does the actions that change only the record. */
import type { RuleHit } from '../../record/record.js';
import { compileTemplate, type Template } from '../templates/template.js';
import type { Action } from './actions.js';
import { type Capture, compileCondition, type Test } from './evaluate.js';
import type { Hit, RulePlan, TemplateContext } from './hit.js';
import { type CaseRule, factsOf, type RuleProgram } from './model.js';
import { METADATA, type RecordSubject } from './record-subject.js';
import { Incomplete } from './subject.js';
import { Unknown } from './truth.js';

interface Step {
  rule: CaseRule;
  test: Test;
  /** The metadata that its hits keep. */
  kept: (typeof METADATA)[number][];
  templates: Map<Action, Template>;
}

const NO_HITS: Hit[] = [];

function stepOf(rule: CaseRule): Step {
  const used = [...factsOf(rule.when), ...rule.shown];
  if (used.includes('dateTaken')) used.push('dateTakenSource');
  const templates = new Map<Action, Template>();
  // A set's tag is its name, as it stands.
  for (const action of rule.isSet ? [] : rule.actions) {
    if (action.type === 'tag') templates.set(action, compileTemplate(action.tag));
    if (action.type === 'echo') templates.set(action, compileTemplate(action.text));
  }
  return {
    rule,
    test: compileCondition(rule.when, rule),
    kept: METADATA.filter((fact) => used.includes(fact)),
    templates,
  };
}

/** As with `.sort` rules, a known good file stays out of the categories. A null category is `ignore`. */
function recategorise(subject: RecordSubject, category: string | null): void {
  const { record } = subject;
  if (record.known === 'exclude' || record.known === 'nsrl') return;
  subject.isRecategorised = true;
  record.category = category;
  if (category !== null) {
    if (record.skipped === 'ignored') delete record.skipped;
    return;
  }
  record.skipped ??= 'ignored';
  record.mismatch = false;
  delete record.mismatchSeverity;
  delete record.expectedExtensions;
}

export class Decider {
  private readonly steps: Step[];

  constructor(
    private readonly program: RuleProgram,
    private readonly plan: RulePlan,
  ) {
    this.steps = program.rules.map(stepOf);
  }

  /** Changes the record. */
  decide(subject: RecordSubject): Hit[] {
    const { record } = subject;
    const captures: Capture[] = [];
    let hits = NO_HITS;
    for (const step of this.steps) {
      const truth = step.test(subject, captures);
      if (truth === false) continue;
      if (truth instanceof Unknown) {
        record.undecided ??= [];
        record.undecided.push({ rule: step.rule.name, reason: truth.reason });
        continue;
      }
      if (hits === NO_HITS) hits = [];
      hits.push(this.apply(step, subject, captures.splice(0)));
      if (step.rule.stop) break;
    }
    return hits;
  }

  /** For a directory, whose sets are known from its path. */
  assign(subject: RecordSubject, rules: readonly CaseRule[]): Hit[] {
    return this.steps.filter(({ rule }) => rules.includes(rule)).map((step) => this.apply(step, subject, []));
  }

  private apply(step: Step, subject: RecordSubject, captures: readonly Capture[]): Hit {
    const { rule, templates } = step;
    const { record } = subject;
    const noted = this.noteOf(step, subject, captures);
    const context = this.contextOf(rule, subject, noted);
    const hit: Hit = { rule, context, tags: [], echoes: [] };
    for (const action of rule.actions) {
      const text = templates.get(action)?.render(context) ?? rule.name;
      if (action.type === 'echo') hit.echoes.push(text);
      else if (action.type === 'tag' && text.trim() !== '') {
        hit.tags.push(text);
        if (!record.tags.includes(text)) record.tags = [...record.tags, text];
        context.tags = record.tags;
      } else if (action.type === 'category' || action.type === 'ignore') {
        recategorise(subject, action.type === 'category' ? action.category : null);
        Object.assign(context, { category: record.category, skipped: record.skipped, mismatch: record.mismatch });
      }
    }
    record.hits ??= [];
    record.hits.push(noted);
    return hit;
  }

  /** What the record keeps of a hit: enough to show why the rule matched. */
  private noteOf({ rule, kept }: Step, subject: RecordSubject, captures: readonly Capture[]): RuleHit {
    const noted: RuleHit = { rule: rule.name };
    const groups = captures.flatMap((capture) => Object.entries(capture.groups));
    const found = captures.flatMap(({ search }) =>
      search === undefined ? [] : [this.program.searches[search].source],
    );
    if (groups.length > 0)
      noted.groups = Object.fromEntries(
        groups.filter(([name], at) => groups.findIndex(([first]) => first === name) === at),
      );
    if (found.length > 0) noted.found = [...new Set(found)];
    let doubt: Unknown | undefined;
    for (const fact of kept) {
      const answer = subject.get(fact, rule);
      const value = answer instanceof Incomplete ? answer.value : answer;
      if (value !== null && !(value instanceof Unknown)) Object.assign(noted, { [fact]: value });
      if (answer instanceof Incomplete) doubt ??= answer.doubt;
      else if (answer instanceof Unknown && rule.shown.includes(fact)) doubt ??= answer;
    }
    if (doubt !== undefined) noted.note = doubt.reason;
    return noted;
  }

  private contextOf(rule: CaseRule, subject: RecordSubject, noted: RuleHit): TemplateContext {
    const { hits: _hits, undecided: _undecided, ...record } = subject.record;
    const context: TemplateContext = {
      ...record,
      ...record.times,
      ...subject.names(),
      rule: rule.name,
      groups: noted.groups ?? {},
      found: noted.found ?? [],
      vars: this.plan.variables,
      referenceTime: this.plan.referenceTime,
    };
    for (const fact of METADATA) context[fact] = noted[fact] ?? null;
    if (rule.shown.includes('nameTags')) context.nameTags = subject.get('nameTags', rule);
    return context;
  }
}
