/** One wiped or unreadable stretch of a volume's structures must not give a wrong file, or lose one in silence. */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { chunksOf } from '../../dist/fs/chunks.js';
import { chooseVolumes } from '../../dist/fs/discovery.js';
import { LayoutReader } from '../../dist/fs/layout-reader.js';
import { storedRanges } from '../../dist/fs/rival-claims.js';
import { attempt, diskOf, REFUSED } from '../checks.mjs';
import { Edits, pickGroup } from '../mutate.mjs';
import { mount, streamsOf } from '../read-volume.mjs';
import { loadVolume } from './file-systems.mjs';

const LARGEST_HASHED = 4 << 20;
const buffer = Buffer.alloc(1 << 16);

function md5Of(disk, { runs, size }) {
  const hash = createHash('md5').update(String(size));
  const chunks = chunksOf(new LayoutReader(disk, runs, Math.min(size, LARGEST_HASHED)), buffer);
  return attempt(() => {
    for (const chunk of chunks) hash.update(chunk);
    return hash.digest('hex');
  });
}

/** The layouts of live files, without the file system's own. */
function liveFiles(disk, warn) {
  const [{ fileSystem, offset }] = chooseVolumes(disk, {}, warn);
  assert.equal(offset, 0);
  const files = new Map();
  for (const { entry, path, layout } of streamsOf(mount(fileSystem, disk, warn), warn)) {
    const isOwn = path.startsWith('$') || path.endsWith('(Volume Label Entry)');
    if (entry.name.allocated && entry.metadata.kind === 'file' && !isOwn) files.set(path, { layout, entry });
  }
  return files;
}

function load(path) {
  const specimen = loadVolume(path);
  const disk = diskOf(specimen.bytes);
  const files = [...liveFiles(disk, () => {})].filter(
    ([, { layout }]) => layout.integrity === 'intact' && layout.size > 0,
  );
  const sound = files.map(([name, { layout, entry }]) => ({
    name,
    address: entry.name.address,
    layout: JSON.stringify(layout),
    ranges: storedRanges(layout.runs, layout.size),
    md5: md5Of(disk, layout),
  }));
  return { ...specimen, sound };
}

function check({ sound }, disk, start, end) {
  let isReported = false;
  const warn = ({ damage }) => (isReported ||= damage);
  const files = attempt(() => liveFiles(disk, warn));
  if (files === REFUSED) return REFUSED;
  const addresses = new Set([...files.values()].map(({ entry }) => entry.name.address));
  for (const { name, address, layout, ranges, md5 } of sound) {
    const found = files.get(name)?.layout;
    // Nothing can tell that content was wiped, or that a FAT file had a long name.
    const isHit = ranges.some((from, at) => at % 2 === 0 && from < end && start < ranges[at + 1]);
    if (found === undefined) assert(isReported || addresses.has(address), `${name} is lost in silence`);
    else if (!isHit && found.integrity === 'intact' && JSON.stringify(found) !== layout) {
      assert([md5, REFUSED].includes(md5Of(disk, found)), `${name} is called intact, but is not what it was`);
    }
  }
  return undefined;
}

function run(specimen, random) {
  const length = random.pick([512, 512, 1024, 4096]);
  const start = Math.floor(random.pick(pickGroup(specimen, random)).at / length) * length;
  const filling = random.pick([
    Buffer.alloc(length),
    Buffer.alloc(length),
    Buffer.alloc(length, 0xff),
    random.bytes(length),
    null,
  ]);
  const edits = new Edits(specimen.bytes);
  try {
    if (filling !== null) edits.write(start, filling);
    return check(specimen, diskOf(specimen.bytes, filling === null ? start : -1), start, start + length);
  } catch (error) {
    error.stack += `\n    after ${length} bytes at ${start} became ${filling?.toString('hex', 0, 4) ?? 'unreadable'}`;
    throw error;
  } finally {
    edits.undo();
  }
}

const NAMES = [
  ...['files', 'index', 'lists', 'lznt1', 'wof', '4kn'].map((name) => `ntfs-${name}`),
  ...['fat12-tree', 'fat16-tree', 'fat32-tree', 'exfat-tree', 'exfat-reuse'],
  ...['ext2-basic', 'ext3-basic', 'ext4-basic', 'ext4-inline', 'ext4-meta-bg', 'ext4-kernel', 'ext4-bigalloc'],
];

export const wipes = { specimens: NAMES.map((name) => `images/${name}.img.br`), load, run };
