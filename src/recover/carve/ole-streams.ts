import { appendRun } from '../../fs/layout.js';
import { MAX_ENTRIES, MAX_PAGES } from '../../limits/carve.js';
import { chain, readCompoundFile, readTable, STREAM } from './compound-file.js';
import type { Cursor } from './cursor.js';
import { RunMap } from './run-map.js';
import type { DataRun } from './trail.js';

const MINI_SECTOR = 64;
/** Shorter streams lie in the root's stream, in mini sectors. */
const MINI_LIMIT = 4096;
const [DRAWING_GROUP, DRAWING, CONTINUE] = [0xeb, 0xec, 0x3c];

function runsOf(sectors: readonly number[], size: number, base: number): DataRun[] {
  const runs: DataRun[] = [];
  for (const sector of sectors) appendRun(runs, { kind: 'data', offset: base + sector * size, length: size });
  return runs;
}

/** Excel cuts its pictures into records of 8 KiB. This is the stream without the headers of those records. */
function withoutRecordHeaders(file: Cursor, stream: RunMap): RunMap {
  const runs: DataRun[] = [];
  const u16 = (at: number): number => {
    const [low, high] = [at, at + 1].map((byte) => file.u8(stream.runsOf(byte, 1)[0].offset));
    return low + high * 256;
  };
  let [kept, inDrawing] = [0, false];
  for (let at = 0; at + 4 <= stream.size && runs.length < MAX_ENTRIES; at += 4 + u16(at + 2)) {
    const type = u16(at);
    inDrawing = type === DRAWING_GROUP || type === DRAWING || (inDrawing && type === CONTINUE);
    if (!inDrawing) continue;
    for (const run of stream.runsOf(kept, at - kept)) runs.push(run);
    kept = at + 4;
  }
  return new RunMap(runs.concat(stream.runsOf(kept, stream.size - kept)));
}

/** Each stream of an OLE2 file, then the space in none, where deleted pictures stay. Null if its tables are damaged. */
export function oleStreams(file: Cursor, size: number): RunMap[] | null {
  const compound = readCompoundFile(file);
  if (compound === null) return null;
  const { sectorSize, fat, entries } = compound;
  const seen = new Uint8Array(fat.length);
  const miniFatSectors = chain(fat, file.u32(60, true), seen).slice(0, (MAX_PAGES * 4) / sectorSize);
  const miniFat = readTable(file, miniFatSectors, sectorSize);
  const miniSeen = new Uint8Array(miniFat.length);
  const mini = new RunMap(runsOf(chain(fat, entries[0].start, seen), sectorSize, sectorSize));
  const streams: RunMap[] = [];
  for (const { name, type, start, size: length } of entries) {
    if (type !== STREAM || length === 0) continue;
    const runs =
      length >= MINI_LIMIT
        ? runsOf(chain(fat, start, seen), sectorSize, sectorSize)
        : runsOf(chain(miniFat, start, miniSeen), MINI_SECTOR, 0).flatMap((run) => mini.runsOf(run.offset, run.length));
    const stream = new RunMap(runs);
    streams.push(name === 'Workbook' ? withoutRecordHeaders(file, new RunMap(stream.runsOf(0, length))) : stream);
  }
  const unused: DataRun[] = [];
  for (let sector = 0; sector < fat.length && (sector + 1) * sectorSize < size; sector++) {
    if (seen[sector] === 0) appendRun(unused, { kind: 'data', offset: (sector + 1) * sectorSize, length: sectorSize });
  }
  const mapped = (fat.length + 1) * sectorSize;
  appendRun(unused, { kind: 'data', offset: mapped, length: size - mapped });
  return [...streams, new RunMap(unused)];
}
