import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/images.js';
import { scratch, sorter } from '../support/run.js';
import { EXAMPLE } from '../support/sort.js';
import { fileOf, folderOf, load, refusalOf, sortWith } from './support.js';

const yaml = (text) => refusalOf('rules', 'r.yaml', text);
const rule = (line) => yaml(`rules:\n  - name: a\n    ${line}\n`);

test.each([
  ['when: {sise: 5}', '"sise" is no condition; did you mean "size"?'],
  ['when: {mtime: 2024}', '"mtime" is no condition; did you mean "modified"?'],
  ['when: {deleted:true}', '"deleted:true" is no condition; put a space after "deleted:"'],
  ['size: 5', '"size" is no key of a rule; indent it under "when"'],
  ['disabled: true', '"disabled" is no key of a rule; write enabled: false'],
  ['when:', 'when takes a mapping, such as {name: …}, not nothing'],
  ['when: {name: *.jpg}', '"*.jpg" names no anchor; put a pattern that starts with * in quotes'],
  ['when: {name: }', 'name takes text, not nothing'],
  ['when: {name: []}', 'name is an empty list; give it a value, or leave it out'],
  ['when: {any: [{}]}', 'any holds an empty condition; give it one, or leave it out'],
  ['when: {name: a, name: b}', '"name" is given twice; give it a list, or put both under "all" or "any"'],
  ['when: {name: a/b}', 'no name holds a slash, as "a/b" does; use path'],
  ["when: {path: 'C:\\Users'}", 'a path starts at its volume\'s root; remove "C:\\"'],
  ['when: {path: "Windows\\temp"}', 'the path "Windows\\x09emp" holds a control character; separate folders with /'],
  ['when: {extension: "jpg, png"}', '"jpg, png" is several extensions; write a list, as [jpg, png]'],
  ['when: {name: {regex: "*.jpg"}}', 'the regex of name: it starts with *; for a wildcard, use glob in place of regex'],
  ['when: {content: {regex: "\\bid"}}', 'regex holds a backspace; write \\b in single quotes, or in JSON as \\\\b'],
  ['when: {size: 2M}', 'size: "M" is no unit of size; write MB for powers of 1000, or MiB for powers of 1024'],
  ['when: {size: 1..5 MB}', 'size: the lower end of "1..5 MB" has no unit; write 1 MB or 1 B'],
  ['when: {size: 5 MB..1 MB}', 'size: "5 MB..1 MB" ends before it starts; write the lower end first'],
  ['when: {size: "> 1 MB, < 2 MB"}', 'size: "> 1 MB, < 2 MB" has two comparisons; write a range as LOW..HIGH'],
  ['when: {size: 1.000}', 'size: "1.000" is no whole number of bytes; add a unit, or drop the point'],
  ['when: {modified: 2023-02-29}', 'modified: there is no "2023-02-29" in the calendar'],
  ['when: {deleted: maybe}', 'deleted takes true or false, not "maybe"'],
  ['when: {origin: carve}', 'origin cannot be "carve"; did you mean "carved"?'],
  ['when: {exif: {model: x}}', '"model" is no key of exif; did you mean "Model"?'],
  ['when: {gps: {near: [1, 2]}}', 'near needs "within"'],
  ['when: {bytes: {offset: -1, hex: ffd9}}', '2 bytes at -1 run past the end; use offset -2'],
  ['when: {name: "{{vars.who}}"}', 'there is no variable "who"; give it with --var who=VALUE'],
  ['do: [{copy: x}]', '"copy" is no action; did you mean "export"?'],
  ['do: [tag]', 'tag needs a value, as in {tag: …}'],
  ['do: {category: alert}', 'the category "alert" is reserved for other output; rename it, or use a tag'],
  ['do: {echo: {{name}}}', 'a key must be plain text; put a template such as "{{name}}" in quotes'],
  ['do: {echo: "{{nmae}}"}', 'echo cannot use {{nmae}}; did you mean "name"?'],
  ['do: {echo: "{{groups.y}}"}', 'echo cannot use {{groups.y}}; name a group in a regex, as (?<y>…)'],
  ['do: {run: ["{{name}}"]}', "a program's name cannot use {{name}}; it can use only vars"],
])('%s', async (line, problem) => {
  expect(await rule(line)).toBe(`r.yaml:3: ${problem}`);
});

test.each([
  ['when: {size: "1,5 MB"}', 'is no size; write one such as'],
  ['when: {modified: 01/02/2024}', 'is no date; write the year first'],
  ['when: {modified: 30 days}', 'can be read two ways'],
  ['when: {modified: "> 30 days ago"}', 'can be read two ways'],
  ['when: {modified: "< 30d"}', '"30d" is no age'],
  ['when: {name: \u201c*.jpg\u201d}', 'has curly quotes'],
  ['when: {path: "Users/**.jpg"}', 'needs a slash beside it'],
  ['when: {hash: abc}', 'is no MD5, SHA-1 or SHA-256'],
  ['when: {bytes: {hex: fff}}', 'is not hexadecimal bytes'],
  ["when: {name: {regex: '(?<!a)b'}}", 'look-arounds and back-references are not supported'],
  ["when: {content: {regex: '('}}", 'missing closing )'],
  [`when: {name: "${'{a,b}'.repeat(40)}"}`, 'its braces stand for over 1024 patterns'],
  ['when: {name: {regex: "\\d"}}', 'use single quotes around backslashes'],
  ['when:\n      size: > 2 MB', 'in quotes'],
  ['when:\n\tsize: 5', 'indent with spaces, not tabs'],
  ['when: {name: !!js/function x}', 'unresolved tag'],
  ['do: {export: ../x}', 'cannot leave the output directory'],
  ['do: {export: "{{name"}', 'the template cannot be read'],
  ['do: {run: ls -l}', 'since no shell runs it'],
  ['do: {run: [cat, "{{exported}}"]}', 'put an export, without link, before this run'],
  [
    'do: [{export: {path: x, link: true}}, {run: [cat, "{{exported}}"]}]',
    'put an export, without link, before this run',
  ],
  ['do: {run: {command: [cat], before: [echo, "{{name}}"]}}', 'it can use only vars and referenceTime'],
])('%s', async (line, fix) => {
  const message = await rule(line);
  expect(message).toMatch(line.includes('\n') ? /^r\.yaml:4: / : /^r\.yaml:3: /);
  expect(message).toContain(fix);
});

test.each([
  ['', '1: the file holds nothing; is it the right one?'],
  [
    Buffer.from('# \xc3\xa9\n# \xe9', 'latin1'),
    '2: this line is not UTF-8, although other text is; save the file as UTF-8',
  ],
  ['- name: a', '1: a rule file starts with "rules:", and lists its rules under that'],
  ['rule: []', '1: "rule" is no key of a rule file; did you mean "rules"?'],
  ['rules:\n  name: a', '1: rules takes a list, with "- " before each rule, not a mapping'],
  ['novel: 1\nversion: 2', '2: version 2 of the format is not read; expected 1'],
  ['rules:\n- do: ignore', '2: a rule needs "name"'],
  ['rules:\n- {name: a, do: ignore}\n- {name: a, do: ignore}', '3: the rule at r.yaml:2 is named "a" too; rename one'],
  ['rules:\n- {name: a, enabled: false, when: {sise: 1}}', '2: "sise" is no condition; did you mean "size"?'],
  ['rules: []\n---\nrules: []', '3: a second document starts; remove the "---" above'],
  ['<INTERESTING_FILES/>', '1: this is XML; Interesting Files sets go with --interesting'],
  ['{\n\t"rules": [\n\t\t{"name": "a",\n"wehn": {}}]}', '4: "wehn" is no key of a rule; did you mean "when"?'],
  ['rules:\n\x00\x01', '2: it holds the control character \\x00; is it a text file?'],
])('the file %j', async (text, problem) => {
  expect(await yaml(text)).toBe(`r.yaml:${problem}`);
});

describe('what would exhaust memory or the stack', () => {
  test('aliases that multiply', async () => {
    const levels = Array.from({ length: 12 }, (_, at) => `  v${at + 1}: &v${at + 1} [${Array(9).fill(`*v${at}`)}]`);
    expect(await yaml(`variables:\n  v0: &v0 lol\n${levels.join('\n')}\nrules: []`)).toMatch(
      /^r\.yaml:\d+: .* over 250000 values/,
    );
  });

  test('many aliases of a glob that multiplies', async () => {
    const text = `rules:\n- {name: a, when: {name: [&g "${'{a,b}'.repeat(10)}", ${Array(9000).fill('*g')}]}}`;
    expect(await yaml(text)).toMatch(/^r\.yaml:2: the rules have too many patterns/);
  });

  test.each([`a: {b: c${': '.repeat(150_000)}}`, `${'? '.repeat(100_000)}\nb`, `a: [${'!x '.repeat(50_000)}]`])(
    'a run of signs %#',
    async (text) => {
      expect(await yaml(text)).toMatch(/^r\.yaml:1: /);
    },
  );

  test('many aliases of one long text', async () => {
    const text = `variables:\n  a: &a ${'x'.repeat(100_000)}\n  b: [${Array(1000).fill('*a')}]\nrules: []`;
    expect(await yaml(text)).toMatch(/^r\.yaml:3: .* characters/);
  });

  test('a variable that is used over and over', async () => {
    const text = `variables: {a: ${'x'.repeat(100_000)}}\nrules:\n- {name: a, when: {name: "${'{{vars.a}}'.repeat(9000)}"}}`;
    expect(await yaml(text)).toMatch(/^r\.yaml:3: .* characters/);
  });

  test.each(['rules: &a [*a]', 'rules: &a {<<: *a}', `rules: ${'['.repeat(100_000)}`, `${'- '.repeat(100_000)}a`])(
    'nesting %#',
    async (text) => {
      expect(await yaml(text)).toMatch(/^r\.yaml:1: it is nested over 64 deep/);
    },
  );

  test('stray signs, each of which is an error, leave no stacks', async () => {
    const { stackTraceLimit } = Error;
    const error = await load({ rules: [fileOf('r.yaml', `a: b\n${'}'.repeat(1000)}`)] }).catch((thrown) => thrown);
    expect(error.stack).toMatch(/^[^\n]*r\.yaml:2: [^\n]*$/);
    expect(Error.stackTraceLimit).toBe(stackTraceLimit);
  });

  test('a file of nothing but signs', async () => {
    expect(await yaml('#\n'.repeat(1 << 20))).toMatch(/^r\.yaml:\d+: it has over 750000 words and signs/);
  });

  test('an object that holds itself', async () => {
    const when = {};
    when.not = when;
    await expect(load({ rules: [{ name: 'a', when }] })).rejects.toThrow(/^rules\[0\]\.when\.not.*holds itself/);
  });
});

test('an object is refused by the way to its fault', async () => {
  const refusal = (when) => expect(load({ rules: [{ name: 'a', when }] })).rejects;
  await refusal({ any: [{ sise: 1 }] }).toThrow(
    'rules[0].when.any[0].sise: "sise" is no condition; did you mean "size"?',
  );
  await refusal({ name: undefined }).toThrow('rules[0].when.name: name takes text, not nothing');
  await refusal(new Map([['name', 'a']])).toThrow('rules[0].when: expected a plain object or an array');
});

test.each([
  [{ when: { category: 'image' } }, {}, 'there is no category "image"; did you mean "images"?'],
  [{ when: { category: 'images' } }, { categories: false }, '-e gives no file a category'],
  [{ when: { mismatch: true } }, { extensionChecks: false }, '-E checks no extension'],
  [{ do: { run: ['true'] } }, {}, 'if you trust it, add --allow-exec'],
  [{ do: { export: { path: 'a', link: true } } }, {}, 'only the files of a folder can be linked to'],
  [{ do: 'ignore', profiles: 'deep' }, { profiles: ['depe'] }, 'no rule has the profile "depe"; did you mean "deep"?'],
  [{ do: 'ignore' }, { referenceTime: 'yesterday' }, '"yesterday" is no date'],
])('a rule that does not fit the run: %j', async (keys, options, problem) => {
  await expect(sortWith(EXAMPLE, { rules: [{ name: 'a', ...keys }], ...options })).rejects.toThrow(problem);
});

test('nothing is loaded from the evidence, by whichever way it is named', async () => {
  const evidence = folderOf({ 'sub/r.yaml': 'rules: []' });
  const outside = fileOf('r.yaml', 'rules: []');
  const [inward, outward] = [join(scratch(), 'inward.yaml'), join(evidence, 'outward')];
  symlinkSync(join(evidence, 'sub/r.yaml'), inward);
  symlinkSync(join(outside, '..'), outward);
  for (const path of [join(evidence, 'sub/r.yaml'), inward, join(outward, 'r.yaml')]) {
    for (const options of [
      { rules: [path] },
      { interestingFiles: [path] },
      { ruleFiles: [path] },
      { onlyRuleFile: path },
      { rules: [outside], variableFiles: [path] },
    ]) {
      await expect(sortWith(evidence, options)).rejects.toThrow('rules are never loaded from the evidence');
    }
  }
});

test('the command refuses a bad file in one line, before it writes anything', () => {
  const out = join(scratch(), 'out');
  const path = fileOf('r.yaml', 'rules:\n  - name: a\n    when: {sise: 5}\n');
  expect(sorter(['-d', out, '--rules', path, EXAMPLE])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: `sorter: ${path}:3: "sise" is no condition; did you mean "size"?\n`,
  });
  expect(existsSync(out)).toBe(false);
  expect(sorter(['-l', '--rules', 'credential', EXAMPLE]).stderr).toContain('did you mean "credentials"?');
  expect(sorter(['-l', '--var', 'a=b', EXAMPLE]).stderr).toContain('go with --rules');
});

test.each([
  ['rules', readFileSync(join(ROOT, 'rules/user-programs.yaml'), 'utf8')],
  ['interestingFiles', /```xml\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/case-rules.md'), 'utf8'))[1]],
])('any slip in %s is accepted or refused with its line', async (option, text) => {
  const signs = [...'{}[]:,-*&!?|>#"\'\\<\n \t', '', '{{', '<<: ', '- ', '__proto__', 'null', '!!set ', '? '];
  const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(12), fc.constantFrom(...signs)), {
    minLength: 1,
    maxLength: 3,
  });
  const slipped = edits.map((all) =>
    all.reduce((so, [at, cut, sign]) => so.slice(0, at) + sign + so.slice(at + cut), text),
  );
  for (const sample of fc.sample(fc.noBias(slipped), {
    seed: 9,
    numRuns: Number(process.env.SORTER_RULE_RUNS ?? 60),
  })) {
    expect(await refusalOf(option, 'file', sample), sample).toMatch(/^accepted$|^file:\d+: [^\n]+$/);
  }
});
