import { REGEX_BYTES } from '../../limits/identify.js';
import type { StoredIndex } from '../builtin/entry-index.js';
import { Flag, Kind, Modifier, Relation, type StoredRule } from '../builtin/rule.js';
import { SURVEY_BYTES } from '../builtin/survey.js';
import { leadingNeedles } from './needles.js';
import { type Signature, signatureOf } from './signature.js';

/** The four bytes of a signature that say the most: where they start in it, their value and their mask. */
function bestWord({ values, masks }: Signature): [number, number, number] {
  const word = (bytes: number[], at: number): number =>
    bytes.slice(at, at + 4).reduce((sum, byte, index) => sum | (byte << (8 * index)), 0);
  const variety = (at: number): number => new Set(values.slice(at, at + 4).filter((byte) => byte !== 0)).size;
  let best = 0;
  for (let at = 1; at + 4 <= values.length; at++) if (variety(at) > variety(best)) best = at;
  return [best, word(values, best) & word(masks, best), word(masks, best)];
}

/** Whether the entry's first test looks only at bytes that a survey covers. */
function staysInSurvey({ kind, flags = 0, offset = 0, range = 0, text = '' }: StoredRule): boolean {
  if (flags & (Flag.Pointer | Flag.Negative)) return false;
  if (kind === Kind.Regex) return offset + REGEX_BYTES <= SURVEY_BYTES;
  return range > 0 && offset + range + text.length <= SURVEY_BYTES;
}

function appliesTo({ kind, modifiers = 0 }: StoredRule, isText: boolean): boolean {
  if (kind === undefined || kind < Kind.String || kind > Kind.Regex) return true;
  const only = modifiers & (Modifier.TextOnly | Modifier.BinaryOnly);
  return only !== (isText ? Modifier.BinaryOnly : Modifier.TextOnly);
}

/** Indexes the entries of one pass (a Flag), for files that are or are not text. */
export function buildIndex(entries: StoredRule[], pass: number, isText: boolean): StoredIndex {
  const index: StoredIndex = { always: [], needled: [], offsets: [], bucketStarts: [0], probes: [] };
  const buckets = new Map<number, number[][]>();

  function addProbes(id: number, signature: Signature): void {
    const [wordAt, value, mask] = bestWord(signature);
    for (const offset of signature.offsets) {
      const byByte = buckets.get(offset) ?? Array.from({ length: 256 }, (): number[] => []);
      buckets.set(offset, byByte);
      for (let byte = 0; byte < 256; byte++) {
        if (((byte ^ signature.values[0]) & signature.masks[0]) === 0)
          byByte[byte].push(id, offset + wordAt, value, mask);
      }
    }
  }

  entries.forEach((entry, id) => {
    if (!((entry.flags ?? 0) & pass) || !appliesTo(entry, isText)) return;
    const signature = signatureOf(entry);
    const needles = entry.kind === Kind.Search ? leadingNeedles(entry.text ?? '', entry.modifiers ?? 0) : entry.needles;
    if (signature !== null) addProbes(id, signature);
    else if (needles && entry.relation === Relation.Equal && staysInSurvey(entry)) {
      for (const list of needles) index.needled.push(id, list.length, ...list);
    } else index.always.push(id);
  });

  for (const [offset, byByte] of [...buckets].sort(([a], [b]) => a - b)) {
    index.offsets.push(offset);
    for (const probes of byByte) index.bucketStarts.push(index.probes.push(...probes));
  }
  return index;
}
