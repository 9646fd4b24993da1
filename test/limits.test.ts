import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/images.js';

const FOLDER = join(ROOT, 'src/limits');

/** The page's sections, by the file that each is made from. */
const TITLES = {
  sort: 'The walk and the sort',
  image: 'Images',
  ewf: 'E01',
  volume: 'Partition tables',
  ntfs: 'NTFS',
  fat: 'FAT and exFAT',
  ext: 'ext and its journal',
  carve: 'Carving',
  containers: 'Archives',
  identify: 'File types',
  hashset: 'Hash sets',
  rules: '`.sort` rules',
  'case-rules': 'Case rules',
  facts: 'Metadata and content searches',
  actions: 'Actions',
  html: 'HTML reports',
  interruption: 'Interruption',
};

const INTRODUCTION = `# Limits

Evidence may lie about any size or count, so none decides an allocation or a loop unchecked. Every bound stands in
\`src/limits/\`, above what real disks need. Passing one loses only the structure that passes it, except where a row says
that the image is refused. Where the last column is empty, the value sets speed or memory use, and changes no result.

This page is made from the comments in that folder. After a change there, run \`npx vitest run test/limits -u\`.
`;

const IS_BYTES =
  /BYTES|_SIZE$|_HOLES|ALLOWANCE|_CREDIT|_TIERS|_UNIT$|_BUFFER$|_WINDOW|_OUTPUT|_CALL$|_IDENTIFIER|_SEARCH$|_ZEROS|_TARGET/;

function valueText(name, value) {
  if (Array.isArray(value)) return value.map((each) => valueText(name, each)).join('; ');
  const power = IS_BYTES.test(name) ? [4, 3, 2, 1].find((each) => value % 1024 ** each === 0) : undefined;
  return power === undefined ? value.toLocaleString('en-US') : `${value / 1024 ** power} ${' KMGT'[power]}iB`;
}

/** Each comment, with the constants under it. */
function limitsIn(file) {
  const text = readFileSync(join(FOLDER, `${file}.ts`), 'utf8');
  return [...text.matchAll(/\/\*\*((?:(?!\*\/).)*)\*\/\n((?:export const .*?;\n)+)/gs)].map(([, comment, code]) => {
    const [reason, past = ''] = comment.replace(/\s*\n \*(?= )/g, '').split('@past');
    return { names: code.match(/(?<=const )\w+/g), reason: reason.trim(), past: past.trim() };
  });
}

async function sectionOf([file, title]) {
  const values = await import(`../src/limits/${file}.ts`);
  const limits = limitsIn(file);
  expect(limits.flatMap(({ names }) => names).sort(), `each limit in ${file}.ts has a comment`).toEqual(
    Object.keys(values).sort(),
  );
  const rows = limits.map(({ names, reason, past }) => {
    const cells = [names.map((name) => `\`${name}\``), names.map((name) => valueText(name, values[name]))];
    return `| ${[...cells.map((lines) => lines.join('<br>')), reason, past].join(' | ')} |\n`;
  });
  return `\n## ${title}\n\n| limit | value | what it bounds, and why there | past it |\n| --- | --- | --- | --- |\n${rows.join('')}`;
}

it('keeps all limits in one folder', () => {
  expect(readdirSync(FOLDER).sort()).toEqual(
    Object.keys(TITLES)
      .map((file) => `${file}.ts`)
      .sort(),
  );
  expect(readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => /\blimits\.ts$/.test(path))).toEqual([]);
});

it('has every limit in the manual, as it is in the code', async () => {
  const sections = await Promise.all(Object.entries(TITLES).map(sectionOf));
  await expect(INTRODUCTION + sections.join('')).toMatchFileSnapshot(join(ROOT, 'docs/limits.md'));
});
