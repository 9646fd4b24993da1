// Finds the few entries, of thousands, whose first test a file may pass.
import { MOST_ENTRIES } from '../../src/identify/builtin/codes';
import { wordAt } from './numbers';
import { Index } from './rule';
import { subject } from './state';
import { hasAll } from './survey';

export const SET_BYTES = MOST_ENTRIES / 8;

function choose(set: usize, entry: u32): void {
  store<u8>(set + (entry >> 3), load<u8>(set + (entry >> 3)) | (1 << u8(entry & 7)));
}

function chooseBySignature(index: Index, set: usize): void {
  const bytes = subject.bytes;
  const length = subject.length;
  for (let slot = index.offsets, row = index.buckets; load<i32>(slot) < length; slot += 4, row += 512) {
    const bucket = row + 2 * usize(load<u8>(bytes + load<i32>(slot)));
    const end = index.probes + 16 * usize(load<u16>(bucket, 2));
    for (let probe = index.probes + 16 * usize(load<u16>(bucket)); probe < end; probe += 16) {
      if ((wordAt(load<i32>(probe, 4)) & load<u32>(probe, 12)) === load<u32>(probe, 8)) choose(set, load<u32>(probe));
    }
  }
}

function chooseByNeedles(index: Index, set: usize): void {
  const isSurveyed = subject.isSurveyed;
  for (let run = index.needled, end = index.needledEnd; run < end; ) {
    const next = run + 4 + 2 * usize(load<u16>(run, 2));
    if (!isSurveyed || hasAll(run + 4, next)) choose(set, load<u16>(run));
    run = next;
  }
}

/** Fills a bitmap with them. */
export function findCandidates(index: Index, set: usize): void {
  memory.copy(set, index.always, SET_BYTES);
  chooseBySignature(index, set);
  chooseByNeedles(index, set);
}
