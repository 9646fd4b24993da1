/** Reads every rule, set and variable of a run. Anything wrong is a `rules` error that names its file and line. */
import { existsSync } from 'node:fs';
import { ALGORITHMS, type Algorithm } from '../../base/digests.js';
import { SorterError } from '../../base/errors.js';
import { escapeText } from '../../base/escape.js';
import type { Warn } from '../../base/warning.js';
import type { Variables } from './hit.js';
import { type CaseRule, factsOf } from './model.js';
import { packNames, packPath, RuleFiles } from './read/files.js';
import {
  Allowance,
  at,
  entriesOf,
  expect,
  type Node,
  nodeOf,
  plainValue,
  quoted,
  refuse,
  required,
  textOf,
} from './read/node.js';
import { periodOf } from './read/quantities.js';
import { RuleList } from './read/rule-list.js';
import { Scope } from './read/scope.js';
import { likelyFix } from './read/suggest.js';
import type { Rule } from './rule.js';

const FORMAT_VERSION = 1;
const FILE_KEYS = ['rules', 'version', 'description', 'variables', 'referenceTime', '$schema'];

export interface CaseRuleChoice {
  /** `--rules`: paths of YAML or JSON files, names of shipped packs, and rules as objects. Later ones override. */
  rules?: readonly (string | Rule)[];
  /** `--interesting`: paths of Interesting Files XML. */
  interestingFiles?: readonly string[];
  /** `--profile`: also run the rules of these profiles. */
  profiles?: readonly string[];
  /** `--vars`: YAML or JSON files of variables. */
  variableFiles?: readonly string[];
  /** `--var`: these override the variables of all files. */
  variables?: Readonly<Record<string, unknown>>;
  /** The ISO 8601 time that ages are counted back from. The default is the start of the run. */
  referenceTime?: string;
}

export interface LoadedRules {
  rules: CaseRule[];
  scope: Scope;
  files: RuleFiles['loaded'];
  /** Every fact that a condition or template reads. */
  facts: Set<string>;
  hashes: Algorithm[];
  referenceTime: string;
  isReferenceStated: boolean;
}

function variablesOf(node: Node, key: string): Variables {
  return node.kind === 'mapping'
    ? (plainValue(node) as Variables)
    : expect(node, key, 'a mapping, such as {case: "2024-117"}');
}

function instantOf(node: Node, key: string): number {
  const text = textOf(node, key);
  return at(node, key, () => periodOf(text).from);
}

class Loader {
  readonly list = new RuleList();
  readonly files: RuleFiles;
  variables: Variables = {};
  referenceTime: number | undefined;

  constructor(
    evidence: readonly string[],
    private readonly warn: Warn,
  ) {
    this.files = new RuleFiles(evidence, warn);
  }

  addVariables(node: Node, key: string): void {
    this.variables = { ...this.variables, ...variablesOf(node, key) };
  }

  async document(path: string): Promise<Node> {
    const text = this.files.text(path);
    if (text.trimStart().startsWith('<'))
      refuse({ place: `${path}:1` }, 'this is XML; Interesting Files sets go with --interesting');
    const { readYaml } = await import('./read/yaml-document.js');
    return readYaml(text, path) ?? refuse({ place: `${path}:1` }, 'the file holds nothing; is it the right one?');
  }

  async addFile(name: string): Promise<void> {
    const path = packPath(name) ?? name;
    if (/^[\w-]+$/.test(path) && !existsSync(path)) {
      throw new SorterError('rules', `there is no rule file or pack ${quoted(path)}; ${likelyFix(path, packNames())}`);
    }
    if (path.endsWith('.sort')) refuse({ place: `${path}:1` }, '.sort files go with -c, not --rules');
    const top = await this.document(path);
    if (top.kind !== 'mapping' || top.entries.has('when'))
      refuse(top, 'a rule file starts with "rules:", and lists its rules under that');
    // A later version may well have keys that this one does not know.
    const version = top.entries.get('version');
    if (version !== undefined && Number(textOf(version, 'version')) !== FORMAT_VERSION) {
      refuse(version, `version ${textOf(version, 'version')} of the format is not read; expected ${FORMAT_VERSION}`);
    }
    const entries = entriesOf(top, 'a rule file', FILE_KEYS);
    const [variables, referenceTime] = [entries.get('variables'), entries.get('referenceTime')];
    if (variables !== undefined) this.addVariables(variables, 'variables');
    if (referenceTime !== undefined) this.referenceTime = instantOf(referenceTime, 'referenceTime');
    const rules = required(top, entries, 'rules', 'a rule file');
    if (rules.kind !== 'list') expect(rules, 'rules', 'a list, with "- " before each rule');
    if (rules.items.length === 0) this.warn({ message: `${escapeText(path)} holds no rules`, damage: false });
    this.list.add(rules.items);
  }

  async sets(paths: readonly string[]): Promise<CaseRule[]> {
    if (paths.length === 0) return [];
    const { readInterestingFiles, rulesOfSets } = await import('./read/interesting-files.js');
    return rulesOfSets(
      paths.flatMap((path) => {
        const sets = readInterestingFiles(this.files.text(path), path, this.warn);
        if (sets.length === 0) this.warn({ message: `${escapeText(path)} holds no sets`, damage: false });
        return sets;
      }),
    );
  }
}

/** `evidence` holds the paths of the source, from which nothing is loaded. */
export async function loadCaseRules(
  choice: CaseRuleChoice,
  evidence: readonly string[],
  warn: Warn,
): Promise<LoadedRules> {
  const loader = new Loader(evidence, warn);
  const allowance = new Allowance();
  const sets = await loader.sets(choice.interestingFiles ?? []);
  for (const [index, given] of (choice.rules ?? []).entries()) {
    if (typeof given === 'string') await loader.addFile(given);
    else loader.list.add([nodeOf(given, `rules[${index}]`, allowance)]);
  }
  for (const path of choice.variableFiles ?? [])
    loader.addVariables(await loader.document(path), 'a file of variables');
  if (choice.variables !== undefined)
    loader.addVariables(nodeOf(choice.variables, 'variables', allowance), 'variables');
  if (choice.referenceTime !== undefined) {
    loader.referenceTime = instantOf(nodeOf(choice.referenceTime, '--reference-time', allowance), 'the time');
  }
  const { list, variables, referenceTime = Math.floor(Date.now() / 1000) * 1000 } = loader;
  const stray = choice.profiles?.find((profile) => !list.profiles.includes(profile));
  if (stray !== undefined) {
    throw new SorterError(
      'rules',
      escapeText(`no rule has the profile ${quoted(stray)}; ${likelyFix(stray, list.profiles)}`),
    );
  }
  const scope = new Scope(variables, referenceTime);
  const selected = list.select(choice.profiles ?? [], scope);
  if (selected.length === 0 && list.profiles.length > 0) {
    warn({
      message: escapeText(`no rule runs without --profile; there are ${list.profiles.join(', ')}`),
      damage: false,
    });
  }
  const setPlaces = new Map(sets.map(({ name, place }) => [name, place]));
  const twin = selected.find(({ name }) => setPlaces.has(name));
  if (twin !== undefined)
    refuse(twin, `the set at ${setPlaces.get(twin.name)} is named ${quoted(twin.name)} too; rename one`);
  const rules = [...sets, ...selected];
  const facts = new Set(rules.flatMap((rule) => [...factsOf(rule.when), ...rule.shown]));
  // Files with the same MD5 or SHA-1 can be made to order.
  if (facts.has('duplicate') || facts.has('duplicateOf')) facts.add('duplicate').add('sha256');
  return {
    rules,
    scope,
    files: loader.files.loaded,
    facts,
    hashes: ALGORITHMS.filter((algorithm) => facts.has(algorithm)),
    referenceTime: new Date(referenceTime).toISOString().replace('.000Z', 'Z'),
    isReferenceStated: loader.referenceTime !== undefined,
  };
}
