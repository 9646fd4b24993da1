import { MAX_PAGES } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';
import { type Box, childBox, childBoxes } from './iso-boxes.js';

/** Where the size of a NAL unit's length field is kept, by codec: the box, and the byte in it. */
const CODECS = new Map([
  ['avc1', { box: 'avcC', byte: 4 }],
  ['hvc1', { box: 'hvcC', byte: 21 }],
  ['hev1', { box: 'hvcC', byte: 21 }],
]);
const VISUAL_ENTRY_SIZE = 78;
/** Each check is a read, so a long film gets this many, spread evenly, and its last chunk. */
const CHECKS = 256;

export interface Frames {
  /** The end of the last frame that was found in place. */
  validTo: number;
  broken: boolean;
}

function hasLengthsOf4Bytes(file: Cursor, descriptions: Box): boolean {
  const [entry] = childBoxes(file, { ...descriptions, body: descriptions.body + 8 });
  const codec = entry && CODECS.get(entry.type);
  const settings = codec && childBox(file, { ...entry, body: entry.body + VISUAL_ENTRY_SIZE }, codec.box);
  return codec !== undefined && settings !== undefined && (file.u8(settings.body + codec.byte) & 3) === 3;
}

/** An H.264 or HEVC frame is NAL units, each after its length, and they fill it exactly. */
function isFrame(file: Cursor, start: number, size: number): boolean {
  let at = start;
  while (at + 4 < start + size && file.has(at, 4) && file.u32(at) > 0) at += 4 + file.u32(at);
  return at === start + size;
}

/** The offset and size of the first frame in some of a track's chunks. */
function chosenFrames(file: Cursor, table: Box): [offset: number, size: number][] {
  const [runs, sizes] = [childBox(file, table, 'stsc'), childBox(file, table, 'stsz')];
  const offsets = childBox(file, table, 'stco') ?? childBox(file, table, 'co64');
  if (runs === undefined || sizes === undefined || offsets === undefined) return [];
  const [chunks, runCount] = [file.u32(offsets.body + 4), file.u32(runs.body + 4)];
  if (chunks > MAX_PAGES) return [];
  file.charge(chunks);
  const stride = Math.ceil(chunks / CHECKS);
  const chosen: [chunk: number, sample: number][] = [];
  // Each run states the chunk, counted from 1, from which on a chunk has so many frames.
  for (let [chunk, sample, run, perChunk] = [0, 0, 0, 0]; chunk < chunks; chunk++, sample += perChunk) {
    const entry = runs.body + 8 + run * 12;
    if (run < runCount && file.u32(entry) === chunk + 1) [perChunk, run] = [file.u32(entry + 4), run + 1];
    if (chunk % stride === 0 || chunk === chunks - 1) chosen.push([chunk, sample]);
  }
  const [commonSize, samples] = [file.u32(sizes.body + 4), file.u32(sizes.body + 8)];
  const listed = chosen.filter(([, sample]) => sample < samples);
  const frameSizes = listed.map(([, sample]) => commonSize || file.u32(sizes.body + 12 + sample * 4));
  const offsetOf = (chunk: number): number =>
    offsets.type === 'stco' ? file.u32(offsets.body + 8 + chunk * 4) : file.u64(offsets.body + 8 + chunk * 8);
  return listed.map(([chunk], index) => [offsetOf(chunk), frameSizes[index]]);
}

/** Looks for the frames of a film's first H.264 or HEVC track where its index puts them. Undefined if it has none. */
export function checkFrames(file: Cursor, movie: Box, length: number): Frames | undefined {
  for (const track of childBoxes(file, movie)) {
    const table = track.type === 'trak' ? childBox(file, track, 'mdia', 'minf', 'stbl') : undefined;
    const descriptions = table && childBox(file, table, 'stsd');
    if (table === undefined || descriptions === undefined || !hasLengthsOf4Bytes(file, descriptions)) continue;
    let validTo = 0;
    for (const [offset, size] of chosenFrames(file, table)) {
      if (offset + size > length || !isFrame(file, offset, size)) return { validTo, broken: true };
      validTo = Math.max(validTo, offset + size);
    }
    return validTo > 0 ? { validTo, broken: false } : undefined;
  }
  return undefined;
}
