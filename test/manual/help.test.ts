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

// Users' scripts depend on these. A new flag is added here; none is ever removed, or changed in whether it takes a value.
const VOLUME_FLAGS = '-v -f= -i= -o= -b= --code-page=';
const FLAGS = {
  '': `-d= -l --format= -s -h --templates= -U -m= --force --resume -f= -i= -o= --code-page= --time-zone= -b= --select=
    --verify --verify-hash= --carve --expand --no-journal -c= -C= -e -E --rules= --interesting= --profile= --var= --vars=
    --reference-time= --allow-exec --dry-run --md5 --sha1 --sha256 -a= -x= -n= --index-dir= --jobs= --stall-timeout=
    --engine= -v`,
  fls: `${VOLUME_FLAGS} -a -d -u -D -F -r -p -l -m= -h -s= -z=`,
  icat: `${VOLUME_FLAGS} -h -s -r -R`,
  ils: `${VOLUME_FLAGS} -m -s= -e -r -O -p -a -A -l -L -z -Z`,
  mmls: '-v -t= -i= -o= -b= -B -r -a -A -m -M',
  hfind: '-f= -q -e -i= --index-dir=',
};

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

describe.each(Object.keys(FLAGS))('sorter %s --help', (tool) => {
  const help = sorter([tool, '--help'].filter(Boolean)).stdout;
  const options = [...help.matchAll(/^ {2}(-.*?) {2,}(.*(?:\n {3,}.*)*)/gm)].map(([, term, text]) => ({ term, text }));
  const examples = help.split('\nExamples:')[1].match(/^ {2}\S.*/gm);

  test('has exactly the released flags', () => {
    const flags = options.flatMap(({ term }) => term.replace(/ <.*>/, '=').split(', '));
    expect(flags.sort()).toEqual(`-V --version --help ${FLAGS[tool]}`.split(/\s+/).sort());
  });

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
