import { SorterError } from '../../base/errors.js';
import { joinNotes } from '../../base/notes.js';
import type { ProgramResult, RunResult } from '../../record/action-results.js';
import type { RunAction } from '../../rules/case/actions.js';
import type { ActiveRule, RulePlan } from '../../rules/case/hit.js';
import { Command } from './command.js';
import { isInstalled, type Programs } from './program.js';

export interface RunOrder {
  runner: Runner;
  command: string[];
  input: string | undefined;
  /** Why the program is not started. */
  lack: string | undefined;
  /** Why its input is not the whole original. */
  doubt: string | undefined;
}

export function isFailure({ status }: ProgramResult): boolean {
  return status === 'failed' || status === 'timeout';
}

/** One line, for a warning or an error. */
export function failureText({ program, exitCode, note, stderr }: RunResult): string {
  const lastWords = stderr?.trim().split('\n').pop()?.slice(0, 200);
  const reason = exitCode === undefined ? `failed: ${note}` : `ended with status ${exitCode}`;
  return `${program} ${reason}${lastWords ? ` (${lastWords})` : ''}`;
}

/** One `run` action, and the bound on how many of its programs run at once. */
export class Runner {
  readonly command: Command;
  private active = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(
    readonly rule: ActiveRule,
    readonly action: RunAction,
    private readonly programs: Programs,
  ) {
    this.command = new Command(action.command);
  }

  get isCrowded(): boolean {
    return this.waiting.length >= this.action.parallel;
  }

  /** For before the sort. A `before` command may be what makes the others. */
  checkPrograms(plan: RulePlan): void {
    const { before, command, after } = this.action;
    const commands = before === null ? [command, after ?? command] : [before];
    const programs = commands.map(([program]) => onceCommand([program], this.rule, plan)[0]);
    const missing = programs.find((program) => !isInstalled(program));
    if (missing === undefined) return;
    const fix = /\s/.test(missing)
      ? 'there is no shell, so give each argument as an item of the list'
      : 'install it, or give its full path';
    throw new SorterError('rules', `${this.rule.place}: cannot find the program "${missing}": ${fix}`);
  }

  /** Null where there is no such command. */
  async runOnce(when: 'before' | 'after', plan: RulePlan): Promise<RunResult | null> {
    const words = this.action[when];
    if (words === null) return null;
    const command = onceCommand(words, this.rule, plan);
    const { timeoutSeconds } = this.action;
    const result = await this.programs.run({
      command,
      input: undefined,
      timeoutSeconds,
      mayLeaveChildren: when === 'before',
    });
    return { rule: this.rule.name, program: command[0], ...result };
  }

  /** `isWanted` is asked when its turn comes. `onResult` hears before the next one starts. */
  async run(order: RunOrder, isWanted: () => boolean, onResult: (result: RunResult) => void): Promise<void> {
    const { command, input, lack, doubt } = order;
    const origin = { rule: this.rule.name, program: command[0] };
    if (lack !== undefined) return onResult({ ...origin, status: 'skipped', note: lack });
    if (this.active < this.action.parallel) this.active++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      if (!isWanted()) return;
      const result = await this.programs.run({
        command,
        input,
        timeoutSeconds: this.action.timeoutSeconds,
        mayLeaveChildren: false,
      });
      const note = joinNotes(result.note, doubt);
      onResult({ ...origin, ...result, ...(note && { note }) });
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.active--;
      else next();
    }
  }
}

export function onceCommand(
  words: readonly string[],
  rule: ActiveRule,
  { variables, referenceTime }: RulePlan,
): string[] {
  return new Command(words).fill({ rule: rule.name, vars: variables, referenceTime });
}
