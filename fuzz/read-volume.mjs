/** Does to a volume all that the sort, fls, icat and ils do, except for reading the bulk of its files. */
import assert from 'node:assert/strict';
import { openTimeZone } from '../dist/base/time-zone.js';
import { isoText } from '../dist/base/timestamp.js';
import { ContentLocator, hasContent } from '../dist/fs/content.js';
import { LayoutReader, totalLength } from '../dist/fs/layout-reader.js';
import { driverFor } from '../dist/fs/registry.js';
import { isDot, pathOf } from '../dist/fs/tree.js';
import { walk } from '../dist/fs/walk.js';
import { carveVolume } from '../dist/recover/carve/free-space.js';
import { metadataLine } from '../dist/report/listing/metadata-lines.js';
import { bodyLine, longColumns } from '../dist/report/listing/name-lines.js';
import { attempt, checkWords } from './checks.mjs';

const CLOCK = { zone: openTimeZone(), skew: 0, accessIsDate: false };
const BODY = { mountPoint: '/', skew: 0, md5: '0' };
const SAMPLED_RUNS = 32;
const UNUSED_SLOTS = 200;
const buffer = Buffer.alloc(1 << 17);

export const checkWarning = ({ message }) => checkWords(message);

export function mount(type, volume, warn = checkWarning) {
  return driverFor(type).open(volume, { timeZone: CLOCK.zone, codePage: undefined, warn });
}

function checkLayout({ size, runs, integrity, note }) {
  if (integrity !== 'intact') checkWords(note);
  assert(Number.isInteger(size) && size >= 0, `a size of ${size}`);
  for (const { length, offset = 0 } of runs) {
    assert(Number.isInteger(length) && length >= 0 && Number.isInteger(offset) && offset >= 0, 'a run lies nowhere');
  }
  const isCovered = totalLength(runs) >= size || size > Number.MAX_SAFE_INTEGER;
  assert(isCovered, `runs of ${totalLength(runs)} bytes for a size of ${size}`);
}

/** Plain runs are read at their starts only, and past the tracer: content is no structure. */
function sampleContent(layout, volume, plainVolume) {
  checkLayout(layout);
  if (!hasContent(layout)) return;
  const [packed, plain] = [volume, plainVolume].map((source) => new LayoutReader(source, layout.runs, layout.size));
  let position = 0;
  for (const { kind, length } of layout.runs.slice(0, SAMPLED_RUNS)) {
    const [reader, wanted] = kind === 'compressed' ? [packed, buffer.length] : [plain, 64];
    attempt(() => reader.read(buffer.subarray(0, Math.min(length, wanted)), position));
    position += length;
  }
  if (layout.size > 0) attempt(() => plain.read(buffer.subarray(0, 1), layout.size - 1));
}

/** Each stream of a name, with its path and layout. */
export function* streamsOf(fs, warn) {
  const locator = new ContentLocator(fs);
  for (const entry of walk(fs, { recursive: true, warn })) {
    if (isDot(entry.name)) continue;
    for (const stream of entry.metadata?.streams ?? []) {
      const path = pathOf(entry) + (stream.name === '' ? '' : `:${stream.name}`);
      yield { entry, stream, path, layout: locator.locate(entry.metadata, stream) };
    }
  }
}

function printName(fs, entry, stream) {
  const { name, metadata, parent } = entry;
  const attribute = fs.nameAttribute?.(metadata, name, parent.address);
  checkWords(longColumns(entry, stream, CLOCK) + bodyLine(entry, attribute ?? stream, BODY));
  checkWords(Object.values(metadata.times).map(isoText).join('|'));
}

function printMetadata(fs) {
  assert(fs.label === null || typeof fs.label === 'string', `a label of ${fs.label}`);
  const all = { first: fs.firstAddress, last: fs.orphanAddress - 1, allocated: true, unallocated: true, unused: false };
  const firstSlots = { ...all, last: Math.min(all.last, UNUSED_SLOTS), unused: true };
  for (const scan of [all, firstSlots]) for (const metadata of fs.scan(scan)) checkWords(metadataLine(metadata, 0));
}

/** An open volume must be listed to its end, so any error from here is a fault. */
export function readVolume(fs, volume, { plainVolume = volume, prints = true, carves = false } = {}) {
  for (const { entry, stream, layout } of streamsOf(fs, checkWarning)) {
    if (prints) printName(fs, entry, stream);
    sampleContent(layout, volume, plainVolume);
  }
  for (const { layout } of fs.journalFiles?.() ?? []) sampleContent(layout, volume, plainVolume);
  if (prints) printMetadata(fs);
  for (const { layout } of carves ? carveVolume(fs, volume, [], checkWarning) : []) {
    if (layout !== undefined) sampleContent(layout, volume, plainVolume);
  }
}
