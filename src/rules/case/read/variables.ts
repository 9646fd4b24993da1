/** `{{vars.name}}` in a condition. Standing alone it may be a list, as of keywords or digests from a data file. */
import { SorterError } from '../../../base/errors.js';
import { escapeText } from '../../../base/escape.js';
import type { Variables } from '../hit.js';
import { type Allowance, type Node, nodeOf, quoted, refuse, type Scalar } from './node.js';
import { likelyFix } from './suggest.js';

const VARIABLE = /\{\{ *vars\.([^\s{}]+) *\}\}/g;

/** A fault only in a rule that runs. */
export class MissingVariable extends SorterError {}

/** `path` is what follows `vars.`. */
export function variableAt(variables: Variables, path: string, { place }: Node): unknown {
  let value: unknown = variables;
  for (const part of path.split('.')) {
    const holder = (typeof value === 'object' && value) || {};
    value = Object.hasOwn(holder, part) ? (holder as Variables)[part] : undefined;
    if (value !== undefined) continue;
    const guess = likelyFix(part, Object.keys(holder));
    const fix = guess.endsWith('?')
      ? guess
      : `give it with --var ${path.includes('.') ? 'or --vars' : `${path}=VALUE`}`;
    throw new MissingVariable('rules', escapeText(`${place}: there is no variable ${quoted(path)}; ${fix}`));
  }
  return value;
}

function filledIn(node: Scalar, variables: Variables, allowance: Allowance): Node {
  const matches = typeof node.value === 'string' ? [...node.text.matchAll(VARIABLE)] : [];
  if (matches.length === 0) return node;
  if (matches[0][0] === node.text) {
    return nodeOf(variableAt(variables, matches[0][1], node), node.place, allowance, (whole) => whole);
  }
  const text = node.text.replace(VARIABLE, (_, path: string) => {
    const value = variableAt(variables, path, node);
    if (typeof value === 'object') refuse(node, `vars.${path} is not one value, so it cannot stand inside other text`);
    allowance.spend(node.place, 0, String(value).length);
    return String(value);
  });
  return { ...node, value: text, text };
}

export function withVariables(node: Node, variables: Variables, allowance: Allowance): Node {
  if (node.kind === 'scalar') return filledIn(node, variables, allowance);
  if (node.kind === 'mapping') {
    const entries = [...node.entries].map(([key, value]) => [key, withVariables(value, variables, allowance)] as const);
    return { ...node, entries: new Map(entries) };
  }
  const items = node.items.flatMap((item) => {
    const filled = withVariables(item, variables, allowance);
    return item.kind === 'scalar' && filled.kind === 'list' ? filled.items : [filled];
  });
  return { ...node, items };
}
