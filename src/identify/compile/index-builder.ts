import { REGEX_BYTES } from '../../limits/identify.js';
import { Flag, Kind, Modifier, Relation, SURVEY_BYTES } from '../builtin/codes.js';
import { searchNeedles } from './needles.js';
import { type Rule, rigidPart } from './rule.js';
import { type Signature, signatureOf } from './signature.js';

/** wasm/magic/rule.ts says what the parts hold. */
export interface EntryIndex {
  always: number[];
  needled: number[];
  offsets: number[];
  buckets: number[];
  probes: number[];
}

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
function staysInSurvey({ kind, flags, offset, range, text }: Rule): boolean {
  if (flags & (Flag.Pointer | Flag.Negative)) return false;
  if (kind === Kind.Regex) return offset + REGEX_BYTES <= SURVEY_BYTES;
  return range > 0 && offset + range + text.length <= SURVEY_BYTES;
}

function appliesTo({ kind, modifiers }: Rule, isText: boolean): boolean {
  if (kind < Kind.String || kind > Kind.Regex) return true;
  const only = modifiers & (Modifier.TextOnly | Modifier.BinaryOnly);
  return only !== (isText ? Modifier.BinaryOnly : Modifier.TextOnly);
}

/** Indexes the entries of one pass (a Flag), for files that are or are not text. */
export function buildIndex(entries: Rule[], pass: number, isText: boolean): EntryIndex {
  const index: EntryIndex = { always: [], needled: [], offsets: [], buckets: [0], probes: [] };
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
    if (!(entry.flags & pass) || !appliesTo(entry, isText)) return;
    const signature = signatureOf(entry);
    // What follows an elastic blank may lie any distance past the search's range.
    const needles = entry.kind === Kind.Search ? searchNeedles(rigidPart(entry), 0) : entry.needles;
    if (signature !== null) addProbes(id, signature);
    else if (needles && entry.relation === Relation.Equal && staysInSurvey(entry)) {
      for (const list of needles) index.needled.push(id, list.length, ...list);
    } else index.always.push(id);
  });

  for (const [offset, byByte] of [...buckets].sort(([a], [b]) => a - b)) {
    index.offsets.push(offset);
    for (const probes of byByte) index.buckets.push(index.probes.push(...probes) / 4);
  }
  return index;
}
