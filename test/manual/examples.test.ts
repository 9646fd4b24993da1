import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/images.js';
import { run, scratch } from '../support/run.js';

const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');
const examples = [...page('library.md').matchAll(/^```js\n(.*?)^```/gms)].map(([, code], index) => [index + 1, code]);

test.each(examples)('example %i of the library prints what its comments say', (_, code) => {
  const result = run(process.execPath, ['--input-type=module', '-e', code], {
    cwd: ROOT,
    env: { TMPDIR: scratch(), FORCE_COLOR: '0' },
  });
  const promised = [...code.matchAll(/; \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join('');
  expect(result).toMatchObject({ status: 0, stdout: promised });
});
