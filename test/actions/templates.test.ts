import { expect, it } from 'vitest';
import { exportPathProblem } from '../../dist/rules/templates/export-path.js';
import { compileTemplate } from '../../dist/rules/templates/template.js';

const CONTEXT = {
  name: `<a&"b'>.JPG`,
  size: 7,
  deleted: false,
  tags: ['x', 'y'],
  nameTags: [],
  sha256: 'abcdef',
  exif: { Make: 'NIKON CORPORATION' },
  gps: null,
  dateTaken: '2020-12-31T23:30:05',
  times: { modified: '2020-12-31T23:30:05.1234567Z', created: null },
};

it.each([
  ['{{name}}', `<a&"b'>.JPG`],
  ['{{size}}{{size}}', '77'],
  ['{{deleted}} {{tags}} {{join tags "+"}}', 'false x,y x+y'],
  ['{{exif}}', '{"Make":"NIKON CORPORATION"}'],
  ['[{{gps.latitude}}{{exif.Model}}{{lower exif.Model}}{{date times.created}}]', '[]'],
  ['[{{name.length}}{{exif.constructor}}{{__proto__}}]', '[]'],
  ['{{capitalize exif.Make}} {{lower exif.Make}} {{upper sha256}}', 'Nikon Corporation nikon corporation ABCDEF'],
  ['{{pad size 3}} {{pad size 2 "_"}} {{slice sha256 0 2}} {{slice sha256 -1}}', '007 _7 ab f'],
  ['{{replace exif.Make " " "$&"}}', 'NIKON$&CORPORATION'],
  ['{{default exif.Model gps "none"}} {{default deleted "none"}}', 'none false'],
  ['{{date times.modified}}', '2020-12-31'],
  ['{{date dateTaken "YY/MMMM/MMM DD [at] HH.mm.ss"}}', '20/December/Dec 31 at 23.30.05'],
  ['{{date (default times.created times.modified) "YYYYMMDDTHH" "Europe/Berlin"}}', '20210101T00'],
  ['{{date dateTaken "DD HH" "Europe/Berlin"}}', '31 23'],
  ['{{#if deleted}}a{{else if (eq size 7)}}b{{else}}c{{/if}}{{#unless nameTags}}d{{/unless}}', 'bd'],
  ['a {{~size~}} \\{{b}}{{! why }}', 'a7{{b}}'],
])('%s gives %s', (text, result) => expect(compileTemplate(text).render(CONTEXT)).toBe(result));

it('lists the fields that it reads', () => {
  const { uses } = compileTemplate('{{#if gps}}{{lower (default exif.Model "x")}}{{else}}{{vars.[a b]}}{{/if}}{{gps}}');
  expect(uses).toEqual(['gps', 'exif.Model', 'vars.a b']);
});

it.each([
  ['{{name', 'close each {{ with }}'],
  ['{{#if a}}{{/unless}}', "if doesn't match unless"],
  ['{{uppercase name}}', 'there is no helper "uppercase": there are date, lower, upper'],
  ['{{date}}', '{{date}}: it has too few arguments; an example is {{date times.modified "YYYY/MM"}}'],
  ['{{date dateTaken "yyyy"}}', '"yyyy" is none of YYYY'],
  ['{{date dateTaken YYYY}}', 'the format must be text in quotes'],
  ['{{date dateTaken "YYYY" "Mars/Olympus"}}', 'unknown time zone'],
  ['{{pad size 1000000000}}', 'the width must be a whole number from 1 to 255'],
  ['{{#each tags}}{{this}}{{/each}}', '{{join}} for lists'],
  ['{{> other}}', 'partials'],
  ['{{../name}}', 'is no field'],
])('refuses %s', (text, problem) => {
  expect(() => compileTemplate(text)).toThrow(
    expect.objectContaining({ code: 'rules', message: expect.stringContaining(problem) }),
  );
});

it.each([
  ['/tmp/{{name}}', 'cannot be absolute'],
  ['C:\\out\\{{name}}', 'cannot be absolute'],
  ['a\\{{name}}', 'backslash'],
  ['a/../../{{name}}', 'cannot leave'],
  ['photos/', 'end it with a file name'],
  ['a:b/{{name}}', 'Windows forbids'],
])('refuses the export path %s', (text, problem) => expect(exportPathProblem(text)).toContain(problem));
