import { MAX_LINES_IN_ROW } from '../../limits/hashset.js';
import type { HashSource, SourceFacts } from '../model.js';
import type { SourceFile } from '../source-file.js';
import { parseChecksumLine, parseWords } from './list-line.js';
import { TextScanner, TSK_INDEX_HEADER } from './scanner.js';
import { HeaderlessTable, parseRow } from './table-row.js';
import { TextFile } from './text-file.js';

function nameAt(text: TextFile, position: number, { headers }: SourceFacts): string {
  const line = text.decodedAt(position);
  const header = headers.findLast(({ from }) => from <= position)?.header;
  if (header !== undefined) {
    const first = parseRow(line, header);
    let row = first;
    for (let lines = 2; row.open && lines <= MAX_LINES_IN_ROW; lines++) {
      row = parseRow(text.decodedAt(position, lines), header);
    }
    if (row.hashes.length > 0) return (row.open ? first : row).name;
  }
  return (parseChecksumLine(line) ?? new HeaderlessTable().parse(line) ?? parseWords(line))?.name ?? '';
}

/** Any hash set that is text: a list, a table, or one of TSK's index files. */
export function openText(file: SourceFile): HashSource {
  const text = new TextFile(file);
  const isTskIndex = TSK_INDEX_HEADER.test(text.narrowText(0, 64));
  return {
    path: file.path,
    size: file.size,
    indexable: !file.isPipe,
    variant: 'all',
    stamp: () => file.stamp(),
    scan: (sink, advance) => new TextScanner(text, sink, isTskIndex).scan(advance),
    namesAt: (locator, facts) => (isTskIndex ? [] : [nameAt(text, locator, facts)]),
    close: () => file.close(),
  };
}
