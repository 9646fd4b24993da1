import { MAX_BAD_LINE_NUMBERS, MAX_BAD_LINES_SHOWN } from '../limits/hashset.js';
import type { HashSetFormat, SourceFacts } from './model.js';

const SHOWN_CHARACTERS = 80;

export function newFacts(format: HashSetFormat): SourceFacts {
  return { format, badLines: 0, badLineNumbers: [], problems: [], headers: [] };
}

export function noteBad(facts: SourceFacts, unit: 'line' | 'row' | 'record', number: number, problem: string): void {
  facts.badLines++;
  if (facts.badLineNumbers.length < MAX_BAD_LINE_NUMBERS) facts.badLineNumbers.push(number);
  if (facts.problems.length < MAX_BAD_LINES_SHOWN) facts.problems.push(`${unit} ${number}: ${problem}`);
}

export function quoted(text: string): string {
  return `"${text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}...` : text}"`;
}

/** Why a value that should be a hash is none. */
export function whyNoHash(value: string): string {
  if (/^\d([.,]\d+)?E\+?\d+$/i.test(value)) return `${quoted(value)} is a hash that a spreadsheet turned into a number`;
  if (/^[0-9a-f]+$/i.test(value)) return `${quoted(value)} has ${value.length} hex digits, expected 32, 40 or 64`;
  return `${quoted(value)} is not an MD5, SHA-1 or SHA-256 hash`;
}

export function badLineWarnings(path: string, { badLines, problems }: SourceFacts): string[] {
  const warnings = problems.map((problem) => `hash set ${path}, ${problem}`);
  if (badLines > 0) {
    const count = badLines === 1 ? '1 bad line' : `${badLines} bad lines`;
    const shown = badLines > problems.length ? ` (the first ${problems.length} are shown)` : '';
    warnings.push(`hash set ${path} has ${count}${shown}: files that it should match may be missed`);
  }
  return warnings;
}
