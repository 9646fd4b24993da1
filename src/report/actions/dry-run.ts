/** `--dry-run`: says what the rules would do to each file. */
import { resolve } from 'node:path';
import { escapeText, jsonLine } from '../../base/escape.js';
import type { PlannedAction } from '../../record/action-results.js';
import type { FileRecord } from '../../record/record.js';
import type { Action } from '../../rules/case/actions.js';
import type { Hit, Outcome, RulePlan } from '../../rules/case/hit.js';
import type { Result } from '../../sort/assembler.js';
import type { Summary } from '../../sort/summary.js';
import { Command } from './command.js';
import { plannedPath } from './destination.js';
import { isLinkable, lackOfContent } from './exporter.js';
import { onceCommand } from './runner.js';
import { setsOf } from './sets.js';
import { StepPlanner } from './steps.js';

type Deed = Pick<PlannedAction, 'rule' | 'action' | 'detail'>;

export interface DryRunSettings {
  /** Where `exported` would be. */
  directory: string;
  /** `-s`. */
  saves: boolean;
  onPlan(planned: PlannedAction): void;
}

/** One line: the file, the rule, and what it would do. */
export function plannedText({ path, rule, action, detail }: PlannedAction): string {
  return escapeText(`${path === null ? '' : `${path}: `}[${rule}] ${action}${detail && ` ${detail}`}`);
}

export class DryRun {
  private readonly planner: StepPlanner;
  private readonly commands = new Map<Action, Command>();

  constructor(
    private readonly plan: RulePlan,
    summary: Summary,
    private readonly settings: DryRunSettings,
  ) {
    this.planner = new StepPlanner(summary, settings.saves ? setsOf(plan) : []);
  }

  commandsAt(when: 'before' | 'after'): void {
    for (const rule of this.plan.rules) {
      for (const action of rule.actions) {
        const words = action.type === 'run' ? action[when] : null;
        if (words === null) continue;
        const detail = jsonLine(onceCommand(words, rule, this.plan));
        this.settings.onPlan({ path: null, rule: rule.name, action: when, detail });
      }
    }
  }

  add(results: readonly Result[]): void {
    for (const { record, outcome } of results) {
      if (outcome === undefined) continue;
      const path = outcome.isDirectory ? `${record.path}/` : record.path;
      for (const deed of [...outcome.hits.flatMap(marksOf), ...this.stepsOf(record, outcome)]) {
        this.settings.onPlan({ path, ...deed });
      }
    }
  }

  private *stepsOf(record: FileRecord, outcome: Outcome): Generator<Deed> {
    const lack = outcome.isDirectory ? undefined : lackOfContent(record);
    let exported = '';
    for (const step of this.planner.stepsFor(record, outcome)) {
      if (step.type === 'export') {
        const path = plannedPath(step.destination);
        const isLink = step.link && isLinkable(record) && record.skipped !== 'link';
        if (!isLink) exported = resolve(this.settings.directory, path);
        if (lack !== undefined && !isLink) yield { rule: step.rule, action: 'skip', detail: `export: ${lack}` };
        else yield { rule: step.rule, action: isLink ? 'link' : 'export', detail: path };
        continue;
      }
      const { action, hit } = step;
      const command = this.commands.get(action) ?? new Command(action.command);
      this.commands.set(action, command);
      const rule = hit.rule.name;
      if (lack !== undefined && (action.stdin || command.usesExport))
        yield { rule, action: 'skip', detail: `run: ${lack}` };
      else yield { rule, action: 'run', detail: jsonLine(command.fill({ ...hit.context, exported })) };
    }
  }
}

/** What changes only the record, or only speaks. */
function marksOf({ rule: { name: rule, actions }, tags, echoes }: Hit): Deed[] {
  return [
    ...tags.map((detail): Deed => ({ rule, action: 'tag', detail })),
    ...actions.flatMap((action): Deed[] => {
      if (action.type === 'category') return [{ rule, action: 'category', detail: action.category }];
      return action.type === 'ignore' ? [{ rule, action: 'ignore', detail: '' }] : [];
    }),
    ...echoes.map((detail): Deed => ({ rule, action: 'echo', detail })),
  ];
}
