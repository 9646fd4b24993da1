/** What the `export` and `run` actions of rules leave in records and in the summary. docs/actions.md describes each field. */

export interface ExportResult {
  /** The rule, or the Interesting Files set whose hit `-s` saved. */
  rule: string;
  /** Under the output directory. Null where nothing was exported. */
  path: string | null;
  /** The same content was at this path already. */
  identical?: true;
  link?: true;
  /** Why there is no path, or why the file there is not the whole original. */
  note?: string;
}

export interface ProgramResult {
  status: 'ok' | 'failed' | 'timeout' | 'skipped';
  exitCode?: number;
  stdout?: string;
  stderr?: string;
  note?: string;
}

export interface RunResult extends ProgramResult {
  rule: string;
  program: string;
}

export interface InterestingSet {
  name: string;
  description: string | null;
  /** Its text report, which is left out if there are no hits. */
  report: string;
  files: number;
  directories: number;
}

export interface ActionSummary {
  exports: { written: number; identical: number; skipped: number };
  runs: Record<ProgramResult['status'], number>;
  firstFailure?: string;
  /** The commands that ran before and after the sort. */
  commands: (RunResult & { when: 'before' | 'after' })[];
  sets: InterestingSet[];
}

/** What a dry run would have done. */
export interface PlannedAction {
  /** A directory's ends in a slash. Null for a command before or after the sort. */
  path: string | null;
  rule: string;
  action: 'tag' | 'category' | 'ignore' | 'echo' | 'export' | 'link' | 'run' | 'before' | 'after' | 'skip';
  /** The tag, category, text or path; a command as a JSON array; or what is skipped and why. */
  detail: string;
}
