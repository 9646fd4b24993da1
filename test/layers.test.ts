import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/images.js';

const SOURCE = join(ROOT, 'src');
const page = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8');
const layers = [...page.matchAll(/^\| `(\w+)\/`/gm)].map(([, folder]) => folder);
const layerOf = (path) => (path.startsWith('index.') ? 'api' : path.split(sep)[0]);
const modules = readdirSync(SOURCE, { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => ({ path, text: readFileSync(join(SOURCE, path), 'utf8') }));

test("the architecture page's table has every folder", () => {
  expect(layers.toSorted()).toEqual([...new Set(modules.map(({ path }) => layerOf(path)))].sort());
});

test('no module imports from a later layer, not even a type', () => {
  const upward = modules.flatMap(({ path, text }) =>
    [...text.matchAll(/(?:from |import\()'(\.[^']*)'/g)]
      .map(([, target]) => join(dirname(path), target))
      .filter((target) => layers.indexOf(layerOf(target)) > layers.indexOf(layerOf(path)))
      .map((target) => `${path} -> ${target}`),
  );
  expect(upward).toEqual([]);
});

test('only the command prints or exits', () => {
  const talks = /\bconsole\.\w+\(|process\.(?:stdout|stderr|exitCode)\b/;
  expect(
    modules.filter(({ path, text }) => layerOf(path) !== 'cli' && talks.test(text)).map(({ path }) => path),
  ).toEqual([]);
});
