// npm run bench [-- SECTION…]: the sort and fls beside the peers that are installed. docs/benchmarks.md has the method.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { image, TREES, treeFacts, WORK } from './images.mjs';
import { findTool, measure, measureAll, printRow, SORTER } from './measure.mjs';

const CORES = availableParallelism();
const OUT = join(WORK, 'out');
const EXAMPLE = fileURLToPath(new URL('../examples/sample.dd', import.meta.url));

function emptyOutput() {
  rmSync(OUT, { recursive: true, force: true });
  mkdirSync(OUT, { recursive: true });
}

const sortCommand = (path, flags = []) => [...SORTER, '-md5', '-d', OUT, ...flags, path];

function ours(path, tries = 5) {
  return measure(sortCommand(path), { tries, before: emptyOutput });
}

function lastCounts() {
  return JSON.parse(readFileSync(join(OUT, 'run.json'), 'utf8')).counts;
}

/** Runs the first command and its rivals in turn. Each is a label, the command, and the tools that it needs. */
function compare(rows, tries = 5) {
  const runnable = rows.filter(([label, , needs = []]) => {
    const missing = needs.find((name) => findTool(name) === undefined);
    if (missing !== undefined) console.log(`  ${label}: skipped, ${missing} is not installed`);
    return missing === undefined;
  });
  const results = measureAll(
    runnable.map(([, command]) => command),
    { tries, before: emptyOutput },
  );
  for (const [index, result] of results.entries()) {
    printRow(
      runnable[index][0],
      result,
      index === 0 ? '' : `${(result.seconds / results[0].seconds).toFixed(2)} times as long`,
    );
  }
}

function heading(type, treeName) {
  const path = image(type, treeName);
  const { files, bytes } = treeFacts(TREES[treeName]());
  console.log(`${type}, ${files} files, ${(bytes / 1e6).toFixed(0)} MB`);
  return path;
}

const PIPELINE = `tsk_recover -a "$0" "$1" && find "$1" -type f -print0 |
  xargs -0 -P ${CORES} -n 500 sh -c 'file -b "$@"; md5sum "$@"' sh`;

// Every core hashes one buffer over and over: no reading, no start-up.
const RAW_MD5 = `const { createHash } = require('node:crypto'); const block = Buffer.alloc(1 << 18, 1), hash = createHash('md5');
  const started = performance.now(); for (let i = 0; i < 4096; i++) hash.update(block);
  require('node:fs').appendFileSync(process.argv[1], 2 ** 30 / (performance.now() - started) / 1000 + '\\n');`;

function rawMd5Rate() {
  const file = join(OUT, 'rates');
  measure(
    ['sh', '-c', `for i in $(seq ${CORES}); do "$0" -e "$1" "$2" & done; wait`, process.execPath, RAW_MD5, file],
    { tries: 3 },
  );
  return (
    readFileSync(file, 'utf8')
      .split('\n')
      .reduce((sum, rate) => sum + Number(rate), 0) / 3
  );
}

const SECTIONS = {
  small() {
    for (const type of ['ntfs', 'ext4', 'fat']) {
      const path = heading(type, 'system');
      compare([
        ['sorter -md5 -d', sortCommand(path)],
        ['tsk_recover, then file and md5sum', ['sh', '-c', PIPELINE, path, OUT], ['tsk_recover', 'file']],
        ['fiwalk (MD5 and SHA-1, no typing)', ['fiwalk', path], ['fiwalk']],
      ]);
    }
  },
  threads() {
    const path = heading('ntfs', 'system');
    const on = (cores, jobs) => ['taskset', '-c', cores, ...sortCommand(path, ['--jobs', jobs])];
    compare(
      [
        ['--jobs 2 on two cores', on('0,1', 2)],
        ['--jobs 1 on one core', on('0', 1)],
        ['--jobs 1 on two cores', on('0,1', 1)],
      ],
      9,
    );
  },
  large() {
    for (const type of ['ntfs', 'ext4', 'fat']) {
      const result = ours(heading(type, 'large'));
      const content = treeFacts(TREES.large()).bytes / 1e6 / result.seconds;
      const raw = rawMd5Rate();
      printRow(
        'sorter -md5 -d',
        result,
        `${content.toFixed(0)} MB/s, ${((100 * content) / raw).toFixed(0)}% of raw MD5's ${raw.toFixed(0)}`,
      );
    }
  },
  scale: () => scale([1, 10]),
  start() {
    console.log('start-up, on examples/sample.dd');
    printRow('node alone', measure([process.execPath, '-e', ''], { tries: 21 }));
    printRow('sorter -md5 -d', ours(EXAMPLE, 21));
    printRow('sorter fls -r', measure([...SORTER, 'fls', '-r', EXAMPLE], { tries: 21 }));
  },
  fls() {
    for (const [type, path] of Object.entries({ ntfs: image('ntfs', 'small', 10), ext4: image('ext4', 'names') })) {
      console.log(`${type}, 200,000 files`);
      compare([
        ['sorter fls -r', [...SORTER, 'fls', '-r', path]],
        ["The Sleuth Kit's fls -r", ['fls', '-r', path], ['fls']],
      ]);
    }
  },
};

const SLOW_SECTIONS = {
  tsk() {
    const path = heading('ntfs', 'system');
    // Once untimed, so that neither meets a cold cache.
    ours(path, 1);
    compare(
      [
        ['sorter -md5 -d', sortCommand(path)],
        ["The Sleuth Kit's sorter", [findTool('sorter'), '-f', 'ntfs', '-md5', '-d', OUT, path], ['sorter']],
      ],
      1,
    );
  },
  million: () => scale([50]),
  huge: () => printRow('sorter -md5 -d', ours(heading('ntfs', 'huge'), 1)),
};

function scale(copyCounts) {
  for (const copies of copyCounts) {
    const result = ours(image('ntfs', 'small', copies), 3);
    const { records } = lastCounts();
    printRow(`ntfs, ${records} small files`, result, `${((result.seconds * 1e6) / records).toFixed(0)} µs a file`);
  }
}

const all = { ...SECTIONS, ...SLOW_SECTIONS };
const asked = process.argv.slice(2).flatMap((name) => (name === 'all' ? Object.keys(all) : [name]));
if (asked.some((name) => !(name in all))) {
  console.error(`the sections are ${Object.keys(all).join(', ')} and all`);
  process.exit(1);
}
console.log(`${CORES} cores of ${cpus()[0].model}, Node.js ${process.version}`);
for (const name of asked.length > 0 ? asked : Object.keys(SECTIONS)) all[name]();
rmSync(OUT, { recursive: true, force: true });
