import type { InterestingSet } from '../../record/action-results.js';
import type { FileRecord } from '../../record/record.js';
import type { Action, RunAction } from '../../rules/case/actions.js';
import type { Hit, Outcome } from '../../rules/case/hit.js';
import { compileTemplate, type Template } from '../../rules/templates/template.js';
import type { Summary } from '../../sort/summary.js';
import { destinationFor } from './destination.js';
import type { ExportOrder } from './exporter.js';
import { savedDestination, savingSets } from './sets.js';

export type Step = ({ type: 'export' } & ExportOrder) | { type: 'run'; action: RunAction; hit: Hit };

/** Says what is to be exported and run for a file. A real run and a dry one both ask here. */
export class StepPlanner {
  private readonly templates = new Map<Action, Template>();

  /** `savedSets` is empty without `-s`. */
  constructor(
    private readonly summary: Summary,
    private readonly savedSets: readonly InterestingSet[],
  ) {}

  stepsFor(record: FileRecord, outcome: Outcome): Step[] {
    const steps: Step[] = [];
    for (const { name: rule } of savingSets(outcome)) {
      const set = this.savedSets.find(({ name }) => name === rule);
      if (set)
        steps.push({ type: 'export', rule, destination: savedDestination(set, record, this.summary), link: false });
    }
    for (const hit of outcome.isDirectory ? [] : outcome.hits) {
      for (const action of hit.rule.actions) {
        if (action.type === 'run') steps.push({ type: 'run', action, hit });
        if (action.type !== 'export') continue;
        const template = this.templates.get(action) ?? compileTemplate(action.path);
        this.templates.set(action, template);
        const destination = destinationFor(template, hit.context, record);
        steps.push({ type: 'export', rule: hit.rule.name, destination, link: action.link });
      }
    }
    return steps;
  }
}
