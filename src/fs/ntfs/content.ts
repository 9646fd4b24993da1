/** From an attribute to the runs of its content. */
import { SorterError } from '../../base/errors.js';
import { type Reader, readExact } from '../../image/reader.js';
import { MAX_COMPRESSION_UNIT } from '../../limits/ntfs.js';
import { appendRun, type Run } from '../layout.js';
import { LayoutReader } from '../layout-reader.js';
import { type Attribute, clustersPerUnit, initialisedSize, isCompressed } from './attribute.js';
import type { Geometry } from './boot-sector.js';
import { RunCursor } from './run-cursor.js';
import { clusterRuns, type OnDoubt } from './run-list.js';

export interface Disk {
  volume: Reader;
  geometry: Geometry;
}

/** The content, then its slack. */
export function contentRuns(attribute: Attribute, geometry: Geometry, onDoubt?: OnDoubt): Run[] {
  const { size } = attribute;
  if (attribute.resident) {
    return size === 0 ? [] : [{ kind: 'inline', length: size, bytes: new Uint8Array(residentValue(attribute)) }];
  }
  const clusters = clusterRuns(attribute, geometry, onDoubt);
  const initialised = initialisedSize(attribute);
  // NTFS cannot compress clusters above 4 KiB, and ignores the flag there.
  if (isCompressed(attribute) && geometry.clusterSize <= 4096) {
    return compressedRuns(clusters, clustersPerUnit(attribute) * geometry.clusterSize, initialised, size, onDoubt);
  }
  if (initialised === size) return clusters;
  const cursor = new RunCursor(clusters);
  return [...cursor.takeUpTo(initialised), ...cursor.takeUpTo(size).map(asZeros), ...cursor.takeUpTo(Infinity)];
}

/** The content without slack. */
export function exactRuns(attribute: Attribute, geometry: Geometry, onDoubt?: OnDoubt): Run[] {
  return new RunCursor(contentRuns(attribute, geometry, onDoubt)).takeUpTo(attribute.size);
}

function asZeros(run: Run): Run {
  return run.kind === 'data' ? { kind: 'unwritten', length: run.length, offset: run.offset } : run;
}

/** A unit that has all its clusters is stored plain, one with none is a hole, and one with some is compressed. */
function compressedRuns(
  clusters: Run[],
  unitSize: number,
  initialised: number,
  size: number,
  onDoubt?: OnDoubt,
): Run[] {
  if (unitSize > MAX_COMPRESSION_UNIT) {
    const reason = `its compression unit is ${unitSize} bytes, expected at most ${MAX_COMPRESSION_UNIT}`;
    return [{ kind: 'missing', length: size, reason }];
  }
  const runs: Run[] = [];
  const cursor = new RunCursor(clusters);
  while (cursor.position < initialised) {
    const start = cursor.position;
    // All the whole units inside one run are alike, so the work follows the run list and not the size.
    const span = Math.max(1, Math.floor(cursor.leftInRun / unitSize)) * unitSize;
    const parts = cursor.takeUpTo(Math.min(start + span, Math.ceil(initialised / unitSize) * unitSize));
    const end = Math.min(cursor.position, size);
    const length = Math.min(end, initialised) - start;
    if (cursor.position % unitSize !== 0 && parts.every(({ kind }) => kind === 'data')) {
      onDoubt?.('its run list ends inside a compression unit, which is taken to be stored plain');
    }
    for (const run of unitRuns(parts, length, unitSize)) appendRun(runs, run);
    appendRun(runs, { kind: 'hole', length: end - start - length });
  }
  for (const run of cursor.takeUpTo(size)) appendRun(runs, asZeros(run));
  return runs;
}

function unitRuns(parts: Run[], length: number, unitSize: number): Run[] {
  const lost = parts.find((part) => part.kind === 'missing');
  if (lost !== undefined) return [{ ...lost, length }];
  const stored = parts.filter((part) => part.kind === 'data');
  if (stored.length === 0 || stored.length === parts.length) return new RunCursor(parts).takeUpTo(length);
  return [{ kind: 'compressed', length, scheme: 'lznt1', unitSize, stored }];
}

export function residentValue(attribute: Attribute): Buffer {
  return attribute.bytes.subarray(attribute.body, attribute.body + attribute.size);
}

export function openContent(attribute: Attribute, disk: Disk): Reader {
  return new LayoutReader(disk.volume, contentRuns(attribute, disk.geometry), attribute.size);
}

/** The whole value of a small attribute. */
export function readValue(attribute: Attribute, disk: Disk, what: string, limit: number): Buffer {
  if (attribute.resident) return residentValue(attribute);
  if (attribute.size > limit)
    throw new SorterError('limit', `${what} is ${attribute.size} bytes, above the limit of ${limit}`);
  return readExact(openContent(attribute, disk), 0, attribute.size, what);
}
