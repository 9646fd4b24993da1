import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hasPublicImages, hasSamples, hasTool, publicFile, ROOT, sample } from '../support/images.js';
import { run, SORTER, scratch } from '../support/run.js';

const page = readFileSync(join(ROOT, 'docs/validation.md'), 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

describe.skipIf(!hasPublicImages() || !hasSamples() || !hasTool('jq'))('the validation page', () => {
  const names = () => readdirSync(publicFile('.')).filter((name) => page.includes(`  ${name}\n`));

  test('prints what it says', () => {
    const [folder, bin] = [scratch(), scratch()];
    for (const name of names()) symlinkSync(publicFile(name), join(folder, name));
    writeFileSync(join(bin, 'sorter'), `#!/bin/sh\nexec '${process.execPath}' '${SORTER}' "$@"\n`, { mode: 0o755 });
    // Other tests unpack the same disks, which takes longer than all else here.
    const unpacked = dirname(['ntfs', 'vfat', 'exfat', 'ext2', 'ext4', 'multiple'].map(sample)[0]);
    writeFileSync(join(bin, 'xz'), `#!/bin/sh\nexec cat '${unpacked}'/"$(basename "$2" .xz)"\n`, { mode: 0o755 });
    const transcript = blocks('console').join('');
    const commands = [...transcript.matchAll(/^\$ (.*)$/gm)].map(([, command]) => command);
    const echoed = commands.map((command) => `cat <<'END'\n$ ${command}\nEND\n${command}\n`);
    const env = { PATH: `${bin}:${process.env.PATH}`, LC_ALL: 'C' };
    const script = ['exec 2>&1\n', ...blocks('sh'), ...echoed].join('');
    expect(commands.length).toBeGreaterThan(20);
    expect(run('sh', ['-c', script], { cwd: folder, env, timeout: 600_000 }).stdout).toBe(transcript);
  }, 600_000);

  test('quotes only digests that were published', () => {
    const archives = names().filter((name) => name.endsWith('.zip'));
    const answers = archives.map((name) => run('unzip', ['-p', publicFile(name), '*/index.html']).stdout).join('');
    const quoted = page.match(/(?<=`)[\da-f]{32}(?=`)/g);
    expect(quoted).toHaveLength(25);
    expect(quoted.filter((digest) => !answers.includes(digest))).toEqual([]);
  });
});
