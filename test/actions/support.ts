import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch } from '../support/run.js';
import { readTree, sortInto } from '../support/sort.js';

/** A new folder with these files in it. */
export function folderOf(files, folder = scratch()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** The arguments that load a rule called `r`. */
export function ruleArgs(actions, when = { name: { glob: '*' } }) {
  const rules = JSON.stringify({ rules: [{ name: 'r', when, do: actions }] });
  return ['--rules', join(folderOf({ 'rules.json': rules }), 'rules.json')];
}

export function exportInto(source, path, ...args) {
  const result = sortInto([...ruleArgs([{ export: path }]), ...args, source]);
  const exports = Object.fromEntries(result.records.map((record) => [record.path, record.exports?.[0]]));
  return { ...result, exports, tree: (folder) => readTree(join(result.out, folder)) };
}

/** A command that runs this JavaScript. */
export const node = (script, ...args) => [process.execPath, '-e', script, '--', ...args];
