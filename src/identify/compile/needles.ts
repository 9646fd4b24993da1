import type { Pattern } from './regex-parser.js';
import { BLANKS, ELASTIC, type Needles } from './rule.js';

/** Stands for any bytes, in a string that is otherwise literal. */
const GAP = '\uffff';
const MOST_ALTERNATIVES = 24;

/** Strings of which every match spells one. Trigrams ignore case, so `[Aa]` is a literal too. */
function spellings(pattern: Pattern): string[] {
  switch (pattern.type) {
    case 'bytes': {
      const folded = new Set([...pattern.members].map((byte) => byte & 31));
      return [folded.size === 1 ? String.fromCharCode(...folded) : GAP];
    }
    case 'lineStart':
    case 'lineEnd':
      return [''];
    case 'choice':
      return pattern.parts.flatMap(spellings);
    case 'repeat':
      return pattern.least === 0 ? [GAP] : spellings(pattern.part).map((spelling) => spelling + GAP);
    case 'sequence':
      return pattern.parts.reduce(
        (starts, part) => {
          const all = spellings(part);
          const ends = starts.length * all.length > MOST_ALTERNATIVES ? [GAP] : all;
          return starts.flatMap((start) => ends.map((end) => start + end));
        },
        [''],
      );
  }
}

/** English letters, commonest first. A list is checked in order, so its rare trigrams go first. */
const BY_FREQUENCY = [...' etaoinsrlcdhumpfgbywvkxjqz'].map((letter) => letter.charCodeAt(0) & 31);

function rarity(trigram: number): number {
  return [0, 5, 10].reduce((sum, shift) => sum + (BY_FREQUENCY.indexOf((trigram >> shift) & 31) & 31), 0);
}

/** As wasm/magic/survey.ts finds them. */
function trigramsOf(text: string): number[] {
  const bits = (at: number): number => text.charCodeAt(at) & 31;
  return Array.from({ length: text.length - 2 }, (_, at) => (bits(at) << 10) | (bits(at + 1) << 5) | bits(at + 2));
}

function needlesOf(alternatives: string[]): Needles | null {
  const lists = alternatives.map((text) => [...new Set(text.split(GAP).flatMap(trigramsOf))]);
  if (lists.some((list) => list.length === 0)) return null;
  return lists.map((list) => list.sort((a, b) => rarity(b) - rarity(a)));
}

export function regexNeedles(pattern: Pattern): Needles | null {
  return needlesOf(spellings(pattern));
}

export function searchNeedles(text: string, modifiers: number): Needles | null {
  return needlesOf([modifiers & ELASTIC ? text.replace(BLANKS, GAP) : text]);
}
