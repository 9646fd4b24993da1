/** A checksum shows that an index was not damaged, but not that we wrote it. So its metadata's shape is checked too. */
import { ALGORITHMS } from '../../base/digests.js';
import { blockCount, directoryPosition, HEADER_BYTES, type IndexMetadata, type Section } from './index-format.js';
import { recordShape } from './records.js';

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === 'string';
const isCount: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const shaped =
  (tests: Record<string, Test>): Test =>
  (value) =>
    typeof value === 'object' &&
    value !== null &&
    Object.entries(tests).every(([key, test]) => test(Reflect.get(value, key)));

const isHeader = shaped({
  format: isText,
  delimiter: (value) => typeof value === 'string' && value.length === 1,
  columns: listOf((value) => value === null || isText(value)),
});

const isMetadata = shaped({
  stamp: isText,
  hashes: isCount,
  facts: shaped({
    format: isText,
    badLines: isCount,
    badLineNumbers: listOf(isCount),
    problems: listOf(isText),
    headers: listOf(shaped({ from: isCount, header: isHeader })),
  }),
  sections: listOf(
    shaped({
      algorithm: (value) => ALGORITHMS.some((name) => name === value),
      keyWords: isCount,
      width: isCount,
      records: isCount,
      position: isCount,
    }),
  ),
});

function liesBefore(end: number, section: Section): boolean {
  const { keyWords } = recordShape(section.algorithm, 0);
  if (section.keyWords !== keyWords || ![1, 2].includes(section.width - keyWords)) return false;
  return (
    section.position >= HEADER_BYTES && directoryPosition(section) + blockCount(section) * (keyWords + 1) * 4 <= end
  );
}

/** Null where it is not what an index holds. `position` is where it lies in the file, after all the sections. */
export function parseMetadata(json: string, position: number): IndexMetadata | null {
  let metadata: IndexMetadata;
  try {
    metadata = JSON.parse(json);
  } catch {
    return null;
  }
  if (!isMetadata(metadata) || metadata.sections.length > ALGORITHMS.length) return null;
  return metadata.sections.every((section) => liesBefore(position, section)) ? metadata : null;
}
