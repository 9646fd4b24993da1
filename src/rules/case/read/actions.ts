/** A rule's `do`. */
import { RUN_PARALLEL, RUN_SECONDS } from '../../../limits/case-rules.js';
import { categoryNameProblem, IGNORE } from '../../category-name.js';
import { exportPathProblem } from '../../templates/export-path.js';
import { compileTemplate } from '../../templates/template.js';
import type { Action, ExportAction, RunAction } from '../actions.js';
import { MEMBERS, TEMPLATE_FIELDS } from './fields.js';
import {
  at,
  booleanOf,
  choiceOf,
  entriesOf,
  expect,
  itemsOf,
  type Node,
  quoted,
  refuse,
  required,
  someItemsOf,
  textOf,
  wholeNumberOf,
} from './node.js';
import type { Scope } from './scope.js';
import { likelyFix } from './suggest.js';
import { variableAt } from './variables.js';

export const ACTION_KEYS = ['tag', 'category', 'ignore', 'echo', 'export', 'run'];
const RUN_KEYS = ['command', 'stdin', 'timeout', 'parallel', 'onFailure', 'before', 'after'];
const RUN_FIELDS = [...TEMPLATE_FIELDS, 'exported'];
const FIELDS_WITHOUT_A_FILE = ['vars', 'referenceTime'];
const DEFAULT_TIMEOUT_SECONDS = 60;

/** Reads the actions of one rule, after its conditions. */
export class ActionReader {
  readonly actions: Action[] = [];
  /** The facts that the templates read. */
  readonly shown = new Set<string>();

  constructor(private readonly scope: Scope) {}

  read(list: Node): void {
    for (const item of itemsOf(list)) {
      if (item.kind === 'scalar') {
        if (item.value === null) expect(item, 'do', 'actions, such as [{tag: photo}]');
        const name = choiceOf(item, 'an action', ACTION_KEYS);
        if (name !== IGNORE) refuse(item, `${name} needs a value, as in {${name}: …}`);
        this.add(name, { ...item, value: true });
      } else {
        const entries = entriesOf(item, 'do', ACTION_KEYS, 'action');
        for (const [name, value] of entries) this.add(name, value);
      }
    }
  }

  private add(name: string, node: Node): void {
    const { actions } = this;
    if (name === 'tag')
      for (const item of someItemsOf(node, name)) actions.push({ type: name, tag: this.template(item, name) });
    else if (name === 'echo') actions.push({ type: name, text: this.template(node, name) });
    else if (name === 'export') actions.push(this.export(node));
    else if (name === 'run') actions.push(this.run(node));
    else if (name === 'category') actions.push(this.category(node));
    else if (booleanOf(node, name)) actions.push({ type: 'ignore' });
  }

  private category(node: Node): Action {
    const category = textOf(node, 'category').toLowerCase();
    if (category === IGNORE) return { type: 'ignore' };
    const problem = categoryNameProblem(category);
    if (problem !== null) refuse(node, `the category ${quoted(category)} ${problem}; rename it, or use a tag`);
    this.scope.uses.push({ what: 'category', node });
    return { type: 'category', category };
  }

  private export(node: Node): ExportAction {
    const entries = node.kind === 'mapping' ? entriesOf(node, 'export', ['path', 'link']) : undefined;
    const pathNode = entries === undefined ? node : required(node, entries, 'path', 'export');
    const path = this.template(pathNode, 'export');
    const problem = exportPathProblem(path);
    if (problem !== null) refuse(pathNode, `export: ${problem}`);
    const linkNode = entries?.get('link');
    const link = linkNode !== undefined && booleanOf(linkNode, 'link');
    this.scope.uses.push({ what: link ? 'link' : 'export', node });
    return { type: 'export', path, link };
  }

  private run(node: Node): RunAction {
    const entries = node.kind === 'mapping' ? entriesOf(node, 'run', RUN_KEYS) : new Map([['command', node]]);
    const option = <Value>(key: string, read: (value: Node) => Value, otherwise: Value): Value => {
      const value = entries.get(key);
      return value === undefined ? otherwise : read(value);
    };
    const command = this.command(required(node, entries, 'command', 'run'), RUN_FIELDS);
    const usesExported = command.some((word) => compileTemplate(word).uses.includes('exported'));
    const lastExport = this.actions.filter((action) => action.type === 'export').at(-1);
    // Through a link, a program could write to the evidence.
    if (usesExported && lastExport?.link !== false) {
      refuse(node, '{{exported}} is the copy that an export made; put an export, without link, before this run');
    }
    this.scope.uses.push({ what: 'run', node });
    return {
      type: 'run',
      command,
      stdin: option('stdin', (value) => booleanOf(value, 'stdin'), !usesExported),
      timeoutSeconds: option('timeout', secondsOf, DEFAULT_TIMEOUT_SECONDS),
      parallel: option('parallel', (value) => wholeNumberOf(value, 'parallel', 1, RUN_PARALLEL), 1),
      onFailure: option(
        'onFailure',
        (value) => choiceOf(value, 'onFailure', ['continue', 'stop'] as const),
        'continue',
      ),
      before: option('before', (value) => this.command(value, FIELDS_WITHOUT_A_FILE), null),
      after: option('after', (value) => this.command(value, FIELDS_WITHOUT_A_FILE), null),
    };
  }

  private command(node: Node, fields: readonly string[]): string[] {
    if (node.kind !== 'list')
      expect(node, 'a command', 'a list of its words, such as [exiftool, -json, "-"], since no shell runs it');
    const [program, ...words] = someItemsOf(node, 'the command');
    const wordOf = (word: Node): string =>
      word.kind === 'scalar' && word.value === '' ? '' : this.template(word, 'an argument', fields);
    // The evidence must have no say in which program runs.
    return [this.template(program, "a program's name", ['vars']), ...words.map(wordOf)];
  }

  private template(node: Node, key: string, fields = TEMPLATE_FIELDS): string {
    const text = textOf(node, key);
    this.scope.charge(node, text.length);
    for (const path of at(node, key, () => compileTemplate(text)).uses) {
      const [field, member] = path.split('.');
      if (!fields.includes(field)) {
        const fix =
          RUN_FIELDS.includes(field) && field !== 'exported'
            ? `it can use only ${fields.join(' and ')}`
            : this.fieldFix(field, fields);
        refuse(node, `${key} cannot use {{${field}}}; ${fix}`);
      }
      const members = field === 'groups' ? [...this.scope.groups] : MEMBERS.get(field);
      if (field === 'vars' && member !== undefined) variableAt(this.scope.variables, member, node);
      else if (member !== undefined && !members?.includes(member) && !/^\d+$/.test(member)) {
        const fix =
          field === 'groups' && members?.length === 0
            ? `name a group in a regex, as (?<${member}>…)`
            : likelyFix(member, members ?? []);
        refuse(node, `${key} cannot use {{${path}}}; ${fix}`);
      }
      if (field === 'groups' && /^\d+$/.test(member ?? ''))
        refuse(node, `${key} cannot use {{${path}}}; name the group, as (?<year>…)`);
      if (field === 'referenceTime') this.scope.reference();
      this.shown.add(field);
    }
    return text;
  }

  private fieldFix(field: string, fields: readonly string[]): string {
    if (this.scope.groups.has(field)) return `did you mean "groups.${field}"?`;
    if (Object.hasOwn(this.scope.variables, field)) return `did you mean "vars.${field}"?`;
    return field === 'exported' ? 'only the arguments of run can' : likelyFix(field, fields);
  }
}

function secondsOf(node: Node): number {
  const seconds = node.kind === 'scalar' ? Number(node.text) : Number.NaN;
  return seconds > 0 && seconds <= RUN_SECONDS
    ? seconds
    : expect(node, 'timeout', `a number of seconds, up to ${RUN_SECONDS}`);
}
