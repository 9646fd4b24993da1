/** The rules of all files and objects: which replaces which, which run, and in what order. */
import { DATE_SOURCES } from '../../../facts/date-taken.js';
import { RULE_NAME_LENGTH } from '../../../limits/case-rules.js';
import { ALWAYS, type CaseRule } from '../model.js';
import { ACTION_KEYS, ActionReader } from './actions.js';
import { CONDITION_KEYS, readCondition } from './conditions.js';
import {
  Allowance,
  booleanOf,
  choiceOf,
  entriesOf,
  itemsOf,
  type Node,
  quoted,
  refuse,
  required,
  someItemsOf,
  textOf,
  wholeNumberOf,
} from './node.js';
import { Scope } from './scope.js';
import { likelyFix } from './suggest.js';
import { MissingVariable, withVariables } from './variables.js';

const RULE_KEYS = ['name', 'description', 'when', 'do', 'priority', 'enabled', 'stop', 'profiles', 'dateOrder'];

interface Declared {
  name: string;
  place: string;
  entries: Map<string, Node>;
  priority: number;
  isEnabled: boolean;
  profiles: string[];
}

function entriesOfRule(node: Node): Map<string, Node> {
  for (const [key, value] of node.kind === 'mapping' ? node.entries : []) {
    const homes = [CONDITION_KEYS.includes(key) && '"when"', ACTION_KEYS.includes(key) && '"do"'].filter(Boolean);
    if (homes.length > 0 && !RULE_KEYS.includes(key))
      refuse(value, `${quoted(key)} is no key of a rule; indent it under ${homes.join(' or ')}`);
    if (key === 'disabled') refuse(value, '"disabled" is no key of a rule; write enabled: false');
  }
  return entriesOf(node, 'a rule', RULE_KEYS);
}

function declared(name: string, place: string, entries: Map<string, Node>): Declared {
  const [priority, enabled, profiles] = ['priority', 'enabled', 'profiles'].map((key) => entries.get(key));
  return {
    name,
    place,
    entries,
    priority:
      priority === undefined
        ? 0
        : wholeNumberOf(priority, 'priority', Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
    isEnabled: enabled === undefined || booleanOf(enabled, 'enabled'),
    profiles: profiles === undefined ? [] : itemsOf(profiles).map((item) => textOf(item, 'profiles')),
  };
}

function compile({ name, place, entries }: Declared, scope: Scope, allowance: Allowance): CaseRule {
  const [description, when, actions, stop, dateOrder] = ['description', 'when', 'do', 'stop', 'dateOrder'].map((key) =>
    entries.get(key),
  );
  scope.groups = new Set();
  const condition =
    when === undefined ? ALWAYS : readCondition(withVariables(when, scope.variables, allowance), 'when', scope);
  const reader = new ActionReader(scope);
  if (actions !== undefined) reader.read(actions);
  return {
    name,
    description: description === undefined ? null : textOf(description, 'description').trim(),
    place,
    isSet: false,
    actions: reader.actions,
    when: condition,
    whenDirectory: null,
    stop: stop !== undefined && booleanOf(stop, 'stop'),
    dateOrder:
      dateOrder === undefined
        ? DATE_SOURCES
        : someItemsOf(dateOrder, 'dateOrder').map((item) => choiceOf(item, 'dateOrder', DATE_SOURCES)),
    shown: [...reader.shown],
  };
}

export class RuleList {
  private readonly byName = new Map<string, Declared>();
  private readonly replaced: Declared[] = [];

  get profiles(): string[] {
    return [...new Set([...this.byName.values()].flatMap(({ profiles }) => profiles))];
  }

  /** The rules of one file. One with a `when` replaces an earlier file's of its name; one without changes the keys that it has. */
  add(nodes: readonly Node[]): void {
    const places = new Map<string, string>();
    for (const node of nodes) {
      const own = entriesOfRule(node);
      const name = textOf(required(node, own, 'name', 'a rule'), 'name');
      if (name.length > RULE_NAME_LENGTH) refuse(node, `a name has at most ${RULE_NAME_LENGTH} characters`);
      if (/\p{Cc}/u.test(name)) refuse(node, `the name ${quoted(name)} holds a control character; remove it`);
      if (places.has(name)) refuse(node, `the rule at ${places.get(name)} is named ${quoted(name)} too; rename one`);
      places.set(name, node.place);
      const earlier = this.byName.get(name);
      if (earlier === undefined && !own.has('when') && !own.has('do')) {
        const guess = likelyFix(name, [...this.byName.keys()]);
        const fix = guess.endsWith('?') ? guess : 'add them, or name the file that it changes first';
        refuse(node, `${quoted(name)} has no "when" or "do", and no earlier rule has that name; ${fix}`);
      }
      if (earlier !== undefined) this.replaced.push(earlier);
      const entries = earlier === undefined || own.has('when') ? own : new Map([...earlier.entries, ...own]);
      this.byName.set(name, declared(name, node.place, entries));
    }
  }

  /** Those that run, in order. The others are checked too, so that a fault does not wait for the day they are needed. */
  select(chosen: readonly string[], scope: Scope): CaseRule[] {
    const runs = ({ isEnabled, profiles }: Declared): boolean =>
      isEnabled && (profiles.length === 0 || profiles.some((profile) => chosen.includes(profile)));
    const all = [...this.byName.values()];
    const allowance = new Allowance();
    const running = all
      .filter(runs)
      .map((rule) => ({ priority: rule.priority, rule: compile(rule, scope, allowance) }));
    const aside = new Scope(scope.variables, 0);
    for (const rule of [...this.replaced, ...all.filter((one) => !runs(one))]) {
      try {
        compile(rule, aside, allowance);
      } catch (error) {
        if (!(error instanceof MissingVariable)) throw error;
      }
    }
    return running.sort((a, b) => b.priority - a.priority).map(({ rule }) => rule);
  }
}
