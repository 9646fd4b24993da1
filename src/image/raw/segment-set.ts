import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { SorterError } from '../../base/errors.js';
import { escapeText } from '../../base/escape.js';
import { NEAR_SEGMENT_DISTANCE } from '../../limits/image.js';
import type { Segment } from '../model.js';
import { measureSource } from '../source-file.js';
import { looseNamingOf, type Naming, namingOf } from './segment-names.js';

function beside(path: string, name: string): string {
  return path.slice(0, path.length - basename(path).length) + name;
}

function usage(message: string): SorterError {
  return new SorterError('usage', escapeText(message));
}

function missing(path: string, later: string): SorterError {
  return new SorterError('io', escapeText(`segment ${path} is missing: the image goes on in ${later}`));
}

// A directory may allow its files to be opened but not listed. Segments are then still found, though gaps are not.
function namesBeside(path: string): Set<string> {
  try {
    return new Set(readdirSync(dirname(path)));
  } catch {
    return new Set();
  }
}

function sizeOf(path: string): number | null {
  return existsSync(path) ? statSync(path).size : null;
}

/** The first file that carries on the set after the number that is not there. */
function afterGap(first: Segment, naming: Naming, absent: number, siblings: Iterable<string>): string | undefined {
  let nearest = Number.POSITIVE_INFINITY;
  for (const name of siblings) {
    const number = naming.numberOf(name);
    if (number === null || number < absent || number > nearest) continue;
    const isNear = number - absent <= NEAR_SEGMENT_DISTANCE;
    if (isNear || naming.isCertain(name) || sizeOf(beside(first.path, name)) === first.size) nearest = number;
  }
  return Number.isFinite(nearest) ? beside(first.path, naming.nameOf(nearest)) : undefined;
}

function warnOfEarlier(path: string, naming: Naming, number: number, warnings: string[]): void {
  const earlier = [0, 1].filter((start) => start < number).map((start) => beside(path, naming.nameOf(start)));
  const first = earlier.find(existsSync);
  if (first !== undefined) warnings.push(`${path} is not the first segment: give ${first} to read the whole image`);
}

function followFirst(first: Segment, warnings: string[]): Segment[] {
  const name = basename(first.path);
  let listing: Set<string> | undefined;
  const siblings = (): Set<string> => (listing ??= namesBeside(first.path));
  const naming = namingOf(name, siblings);
  const start = naming?.numberOf(name) ?? null;
  if (naming === null || start === null) return [first];
  warnOfEarlier(first.path, naming, start, warnings);
  if (start > naming.highestStart) return [first];

  const segments = [first];
  for (let number = start + 1; ; number++) {
    const next = naming.nameOf(number);
    const path = beside(first.path, next);
    // A link to nowhere is listed but does not exist, and must fail rather than end the set.
    if (!siblings().has(next) && !existsSync(path)) {
      const later = afterGap(first, naming, number, siblings());
      if (later !== undefined) throw missing(path, later);
      return segments;
    }
    segments.push(measureSource(path));
  }
}

function checkListed(paths: readonly string[], warnings: string[]): void {
  const seen = new Set<string>();
  for (const path of paths) {
    if (seen.has(resolve(path))) throw usage(`segment ${path} is listed twice`);
    seen.add(resolve(path));
  }
  const names = paths.map((path) => basename(path));
  const naming = namingOf(names[0], () => new Set(names)) ?? looseNamingOf(names[0]);
  if (naming === null) return;
  const numbered = paths.flatMap((path, index) => {
    const number = naming.numberOf(names[index]);
    return number === null ? [] : [{ path, number }];
  });
  // Names that merely look alike, such as a/disk.001 and b/disk.001, say nothing of the order.
  if (new Set(numbered.map(({ number }) => number)).size < Math.max(2, numbered.length)) return;

  const steps = numbered.slice(1).map((next, index) => [numbered[index], next]);
  for (const [previous, next] of steps) {
    if (next.number < previous.number) throw usage(`segments are out of order: ${next.path} follows ${previous.path}`);
  }
  for (const [previous, next] of steps) {
    const wanted = previous.number + 1;
    if (next.number > wanted) throw missing(beside(previous.path, naming.nameOf(wanted)), next.path);
  }
  const stranger = paths.find((_, index) => naming.numberOf(names[index]) === null);
  if (stranger !== undefined) warnings.push(`${stranger} is not named like the other segments, but is read as one`);
  warnOfEarlier(numbered[0].path, naming, numbered[0].number, warnings);
  const last = numbered[numbered.length - 1];
  const next = beside(last.path, naming.nameOf(last.number + 1));
  if (existsSync(next)) warnings.push(`${next} looks like the next segment, but is not listed and is not read`);
}

function checkSizes(segments: Segment[], warnings: string[]): void {
  // Some imagers open the next file before they know that nothing is left to write.
  if (segments.length > 1 && segments[segments.length - 1].size === 0) {
    warnings.push(`the last segment, ${segments.pop()?.path}, is empty`);
  }
  const empty = segments.find(({ size }) => size === 0);
  if (empty !== undefined) throw usage(`${empty.path} is empty`);
  const [first] = segments;
  const odd = segments.find(({ size }, index) =>
    index < segments.length - 1 ? size !== first.size : size > first.size,
  );
  if (odd === undefined) return;
  const sizes = `${odd.path} has ${odd.size} bytes and ${first.path} has ${first.size}`;
  warnings.push(`segments differ in size (${sizes}): if one is cut short, all that follows it is misplaced`);
}

/** The segments as listed, or as found from the first. A mistake here would shift every later byte, so it is checked. */
export function locateSegments(paths: readonly string[]): { segments: Segment[]; warnings: string[] } {
  const warnings: string[] = [];
  let segments = paths.map(measureSource);
  // A device's neighbours, such as vg_01 and vg_02, are other disks.
  if (segments.length > 1) checkListed(paths, warnings);
  else if (!segments[0].isDevice) segments = followFirst(segments[0], warnings);
  checkSizes(segments, warnings);
  return { segments, warnings: warnings.map(escapeText) };
}
