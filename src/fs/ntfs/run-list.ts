/**
 * Where a non-resident attribute's clusters lie. Each entry is a byte with the sizes of two fields, a count of
 * clusters, and a signed step from the entry before; no step means a hole. A zero byte ends the list.
 */
import { appendRun, type Run } from '../layout.js';
import { type Attribute, lastVcn } from './attribute.js';
import type { Geometry } from './boot-sector.js';

type Clusters = Pick<Geometry, 'clusterSize' | 'clusterCount'>;

/** Hears why runs that can be read may still be the wrong ones. */
export type OnDoubt = (reason: string) => void;

/** Every cluster of the attribute, in order. What is not mapped, up to the attribute's size, is a `missing` run. */
export function clusterRuns(attribute: Attribute, geometry: Clusters, onDoubt?: OnDoubt): Run[] {
  const runs: Run[] = [];
  let position = 0;
  let fault: string | undefined;
  const skipTo = (end: number): void => {
    if (end <= position) return;
    runs.push({
      kind: 'missing',
      length: end - position,
      reason: fault ?? `its run list lacks bytes ${position} to ${end}`,
    });
    position = end;
  };
  for (const extent of [attribute, ...(attribute.laterExtents ?? [])]) {
    const start = extent.firstVcn * geometry.clusterSize;
    if (start < position) onDoubt?.(`two of its run lists map byte ${start}`);
    if (start < position || !Number.isSafeInteger(start)) continue;
    skipTo(start);
    fault = decodeRunList(extent, geometry, (run) => {
      if (!Number.isSafeInteger(position + run.length)) return false;
      position += run.length;
      appendRun(runs, run);
      return true;
    });
    // One wrong count moves every byte after it, and only the extent's stated end shows that.
    const last = position / geometry.clusterSize - 1;
    const stated = lastVcn(extent) ?? last;
    if (fault === undefined && last !== stated) onDoubt?.(`its run list ends at cluster ${last}, expected ${stated}`);
  }
  skipTo(attribute.size);
  return runs;
}

/** Returns what ended the list, if not its end mark. */
function decodeRunList(extent: Attribute, geometry: Clusters, add: (run: Run) => boolean): string | undefined {
  const { bytes, end } = extent;
  const { clusterSize, clusterCount } = geometry;
  let cluster = 0;
  for (let at = extent.body; at < end && bytes[at] !== 0; ) {
    const countSize = bytes[at] & 15;
    const stepSize = bytes[at] >> 4;
    const next = at + 1 + countSize + stepSize;
    if (countSize === 0 || countSize > 8 || stepSize > 8 || next > end) {
      return `its run list has a malformed entry at byte ${at} of the record`;
    }
    const count = integer(bytes, at + 1, countSize, false);
    const length = count * clusterSize;
    let run: Run = { kind: 'hole', length };
    if (stepSize > 0) {
      cluster += integer(bytes, at + 1 + countSize, stepSize, true);
      if (cluster < 0 || cluster + count > clusterCount) {
        return `its run list names clusters ${cluster} to ${cluster + count - 1}, expected 0 to ${clusterCount - 1}`;
      }
      run = { kind: 'data', length, offset: cluster * clusterSize };
    }
    if (!add(run)) return `its run list has a run of ${count} clusters, expected less than 8 PiB in all`;
    at = next;
  }
  return undefined;
}

function integer(bytes: Buffer, at: number, size: number, signed: boolean): number {
  const top = bytes[at + size - 1];
  let value = signed && top >= 128 ? top - 256 : top;
  for (let index = size - 2; index >= 0; index--) value = value * 256 + bytes[at + index];
  return value;
}
