import { Flag, Kind, Modifier } from '../builtin/codes.js';
import { buildIndex } from './index-builder.js';
import { regexNeedles, searchNeedles } from './needles.js';
import { packDatabase } from './records.js';
import { buildAutomaton } from './regex-automaton.js';
import { type Pattern, parseRegex } from './regex-parser.js';
import { allRules, type Rule } from './rule.js';

export function patternOf({ text, modifiers }: Rule): Pattern {
  return parseRegex(text, (modifiers & (Modifier.FoldLower | Modifier.FoldUpper)) !== 0);
}

/** Points each `use` at its entry, the first of that name, and gives searches and regexes their needles. */
export function linkEntries(entries: Rule[]): Rule[] {
  const names = entries.map((entry) => (entry.kind === Kind.Name ? entry.text : undefined));
  for (const rule of allRules(entries)) {
    if (rule.kind === Kind.Search) rule.needles = searchNeedles(rule.text, rule.modifiers);
    if (rule.kind === Kind.Regex) rule.needles = regexNeedles(patternOf(rule));
    if (rule.kind === Kind.Use) rule.target = names.indexOf(rule.text.replace(/^\^/, ''));
    if (rule.target < 0) throw new Error(`the magic database uses "${rule.text}", which it does not define`);
  }
  return entries;
}

/** Turns libmagic's entries into the file that builtin/matcher.ts loads. */
export function compileDatabase(entries: Rule[]): Buffer {
  linkEntries(entries);
  const indexes = [Flag.BinaryTest, Flag.TextTest].flatMap((pass) =>
    [false, true].map((isText) => buildIndex(entries, pass, isText)),
  );
  return packDatabase(entries, indexes, (rule) => buildAutomaton(patternOf(rule)));
}
