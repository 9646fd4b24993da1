/** What a rule can do, as the front ends leave it: checked, with every default filled in. Plain data. */

export interface TagAction {
  type: 'tag';
  /** A template. */
  tag: string;
}

export interface CategoryAction {
  type: 'category';
  category: string;
}

export interface IgnoreAction {
  type: 'ignore';
}

export interface EchoAction {
  type: 'echo';
  /** A template. */
  text: string;
}

export interface ExportAction {
  type: 'export';
  /** A template for a path under the output directory. */
  path: string;
  /** Make a symbolic link to the file in a folder source, instead of a copy. */
  link: boolean;
}

export interface RunAction {
  type: 'run';
  /** The program, then a template for each argument. */
  command: string[];
  /** Whether the file's content goes to standard input. */
  stdin: boolean;
  timeoutSeconds: number;
  /** How many of this action's programs may run at once. */
  parallel: number;
  onFailure: 'continue' | 'stop';
  /** Run once, before the first file and after the last. Their templates see only the variables. */
  before: string[] | null;
  after: string[] | null;
}

export type Action = TagAction | CategoryAction | IgnoreAction | EchoAction | ExportAction | RunAction;
