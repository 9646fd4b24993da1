import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sort } from '../../dist/index.js';
import { loadCaseRules } from '../../dist/rules/case/load.js';
import { fixture } from '../support/images.js';
import { scratch } from '../support/run.js';

/** fixtures/make-case.sh says what is on it. */
export const CASE = fixture('case-ntfs');

export function folderOf(files) {
  const folder = scratch();
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  return folder;
}

export const fileOf = (name, bytes) => join(folderOf({ [name]: bytes }), name);

/** `hits` and `undecided` give the sorted paths of a rule's files. */
export async function sortWith(source, options) {
  const warnings = [];
  const run = sort(source, { onWarning: ({ message }) => warnings.push(message), ...options });
  const records = [];
  for await (const record of run) records.push(record);
  const paths = (field) => (name) =>
    records.flatMap((record) => (record[field]?.some(({ rule }) => rule === name) ? [record.path] : [])).sort();
  const at = (path) => records.find((record) => record.path === path);
  return { records, warnings, at, summary: run.summary, hits: paths('hits'), undecided: paths('undecided') };
}

/** One sort for a table of conditions, each row a rule that is named by its number. */
export function sortTable(source, rows, options = {}, within = {}) {
  const rules = rows.map(([when], index) => ({
    name: String(index),
    when: [within, when].filter((part) => typeof part === 'function' || Object.keys(part).length > 0),
  }));
  return sortWith(source, { rules, ...options });
}

export const titled = (rows) =>
  rows.map(([when, hits, undecided = []], index) => ({
    title: JSON.stringify(when, (_, value) => (value instanceof RegExp ? String(value) : value)),
    rule: String(index),
    hits: [...hits].sort(),
    undecided: [...undecided].sort(),
  }));

export const load = (choice, warnings = []) => loadCaseRules(choice, [], ({ message }) => warnings.push(message));

/** The message that refuses a file, without the file's folder. */
export async function refusalOf(option, name, text, others = {}) {
  const path = fileOf(name, text);
  try {
    await load({ ...others, [option]: [path] });
  } catch (error) {
    if (error.code !== 'rules') throw error;
    return error.message.replaceAll(`${dirname(path)}/`, '');
  }
  return 'accepted';
}
