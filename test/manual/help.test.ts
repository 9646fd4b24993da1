import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/images.js';
import { sorter } from '../support/run.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const MAN = read('dist/sorter.1')
  .replace(/\\f[BIR]|\\&/g, '')
  .replaceAll('\\-', '-');
const oneLine = (text) => text.replace(/\s+/g, ' ').trim();

function manSection(tool) {
  const pattern = tool ? `^\\.SS sorter ${tool}$(.*?)^\\.S[SH] ` : '^\\.SH OPTIONS$(.*?)^\\.SH ';
  return new RegExp(pattern, 'ms').exec(MAN)[1];
}

/** The manual's table for the sort, or a tool's row of the table of tools. */
function manualPart(tool) {
  const [sort, tools] = read('docs/commands.md').split(/^## fls.*/m);
  if (!tool) return sort;
  const [shared, ...rows] = tools.split(/^\| `(?=fls|icat|ils|mmls|hfind)/m);
  return shared + rows.find((row) => row.startsWith(tool));
}

describe.each(['', 'fls', 'icat', 'ils', 'mmls', 'hfind'])('sorter %s --help', (tool) => {
  const help = sorter([tool, '--help'].filter(Boolean)).stdout;
  const options = [...help.matchAll(/^ {2}(-.*?) {2,}(.*(?:\n {3,}.*)*)/gm)].map(([, term, text]) => ({ term, text }));
  const examples = help.split('\nExamples:')[1].match(/^ {2}\S.*/gm);

  test('is grouped, has examples, and fits in 80 columns', () => {
    expect(help.match(/^\S.*:\n {2}-/gm).length).toBeGreaterThan(2);
    expect(examples.length).toBeGreaterThan(1);
    expect(help.split('\n').filter((line) => line.length > 80)).toEqual([]);
    expect(options).toHaveLength(help.match(/^ {2}-/gm).length);
  });

  test('has each option, with its words, and each example in the man page', () => {
    for (const { term, text } of options) {
      expect(manSection(tool)).toContain(`.TP\n${term.replace(/[<>]/g, '')}\n${oneLine(text)}\n`);
    }
    for (const example of examples) expect(MAN).toContain(`.TP\n${example.trim()}\n`);
  });

  test('has each option in the manual', () => {
    const names = options.map(({ term }) => /[\w][\w-]*/.exec(term)[0]).filter((name) => !['V', 'help'].includes(name));
    expect(names.filter((name) => !new RegExp(`\`--?${name}[\` ]`).test(manualPart(tool)))).toEqual([]);
  });
});
