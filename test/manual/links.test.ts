import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/images.js';

const PAGES = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const prose = (path) => readFileSync(path, 'utf8').replace(/^```.*?^```/gms, '');

/** As GitHub makes them. */
function anchors(path) {
  const headings = prose(path).match(/(?<=^#+ ).*/gm);
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function links(page) {
  const text = prose(join(ROOT, page)).replace(/`[^`\n]*`/g, '');
  return (text.match(/(?<=\]\()[^)]+/g) ?? []).filter((target) => !/^https?:/.test(target));
}

test.each(['README.md', ...PAGES])('every link of %s leads to a file and a heading', (page) => {
  const isBroken = (link) => {
    const [file, anchor] = link.split('#');
    const path = file === '' ? join(ROOT, page) : join(ROOT, dirname(page), file);
    return !existsSync(path) || (anchor !== undefined && !anchors(path).includes(anchor));
  };
  expect(links(page).filter(isBroken)).toEqual([]);
});

test('the README leads to every page', () => {
  expect(links('README.md')).toEqual(expect.arrayContaining(PAGES));
});
