/**
 * Changes a specimen in place, and back again: a copy of a disk would cost more than the case.
 *
 * A specimen has `bytes`, groups of places in `fields` and `slots` (see trace.mjs), and perhaps `seals`: the checksums
 * over it, inner ones first, each with the range that it covers and a `repair(edits)`.
 */
import { diskOf } from './checks.mjs';

export class Edits {
  #log = [];

  constructor(bytes) {
    this.bytes = bytes;
  }

  write(at, replacement) {
    const old = Buffer.from(this.bytes.subarray(at, at + replacement.length));
    this.#log.push({ at, old });
    Buffer.from(replacement).copy(this.bytes, Math.min(at, this.bytes.length));
  }

  readNumber(at, width, isBig) {
    const field = Buffer.from(this.bytes.subarray(at, at + width));
    return BigInt(`0x0${(isBig ? field : field.reverse()).toString('hex')}`);
  }

  writeNumber(at, width, value, isBig) {
    const digits = BigInt.asUintN(8 * width, BigInt(value)).toString(16);
    const field = Buffer.from(digits.padStart(2 * width, '0'), 'hex');
    this.write(at, isBig ? field : field.reverse());
  }

  touches(start, end) {
    return this.#log.some(({ at, old }) => at < end && start < at + old.length);
  }

  undo() {
    for (const { at, old } of this.#log.splice(0).reverse()) old.copy(this.bytes, Math.min(at, this.bytes.length));
  }
}

/** A value that tests a check: a bound, a near miss, a neighbour's, or the structure's own place, which makes a loop. */
function tellingValue(edits, { at, length, isBig }, group, random) {
  const old = edits.readNumber(at, length, isBig);
  const bit = 1n << BigInt(random.below(8 * length));
  const top = 1n << BigInt(8 * length - 1);
  const choices = [
    () => random.pick([0, 0, 1, 2, -1, -1, -2]),
    () => random.pick([top, top - 1n, bit, bit - 1n]),
    () => old + BigInt(random.pick([-8, -4, -2, -1, -1, 1, 1, 2, 4, 8, 16])),
    () => random.pick([old * 2n, old / 2n, old << 8n, -old]),
    () => old ^ bit,
    () => random.below(random.pick([8, 64, 256, 4096, 2 ** 32])),
    () => edits.readNumber(random.pick(group).at, length, isBig),
    () => edits.readNumber(Math.max(0, at + length * (random.below(17) - 8)), length, isBig),
    () => Math.floor(at / random.pick([1, 512, 1024, 4096])),
  ];
  return random.pick(choices)();
}

/** A slot's layout is not known, so any aligned part of it is taken for a number. */
function fieldIn(place, isBig, random) {
  // A wide field is often read as two halves.
  if (place.isField) return place.length === 4 && !place.isBig && random.oneIn(8) ? { ...place, length: 8 } : place;
  const length = random.pick([1, 1, 1, 2, 2, 4, 4, 4, 8]);
  return { at: place.at + length * random.below(Math.ceil(place.length / length)), length, isBig };
}

function spoilStretch(edits, place, group, random) {
  const length = random.pick([16, 32, 128, 512, 512, 1024, 4096]);
  const startOf = ({ at }) => at - (at % length);
  const other = startOf(random.pick(group));
  const fillings = [Buffer.alloc(length), Buffer.alloc(length, 0xff), edits.bytes.subarray(other, other + length)];
  edits.write(startOf(place), random.oneIn(4) ? random.bytes(length) : random.pick(fillings));
}

export function pickGroup({ fields = [], slots }, random) {
  return random.pick(slots.length === 0 || (fields.length > 0 && random.oneIn(2)) ? fields : slots);
}

/** Makes a few changes, often close together, since a check may hold for each of two fields alone. */
export function mutate(specimen, edits, random) {
  let group;
  let index;
  for (let count = random.pick([1, 1, 2, 2, 3, 4, 6, 12, 40]); count > 0; count--) {
    if (group === undefined || random.oneIn(2)) {
      group = pickGroup(specimen, random);
      index = random.below(group.length);
    }
    const place = group[index + random.below(5) - 2] ?? group[index];
    if (random.oneIn(12)) spoilStretch(edits, place, group, random);
    else {
      const field = fieldIn(place, specimen.mayBeBig === true && random.oneIn(2), random);
      edits.writeNumber(field.at, field.length, tellingValue(edits, field, group, random), field.isBig);
    }
  }
}

export function repairSeals({ seals = [] }, edits) {
  for (const seal of seals) if (edits.touches(seal.start, seal.end)) seal.repair(edits);
}

/**
 * Gives `use` a mutant, as `bytes` and as a `disk`. Some are cut short, some have a bad sector, and most have their
 * checksums made right again (`isResealed`).
 */
export async function withMutant(specimen, random, use) {
  const edits = new Edits(specimen.bytes);
  const somewhere = () => random.pick(pickGroup(specimen, random)).at;
  try {
    mutate(specimen, edits, random);
    const isResealed = !random.oneIn(4);
    if (isResealed) repairSeals(specimen, edits);
    const end = random.oneIn(2) ? somewhere() + random.below(600) : random.below(specimen.bytes.length);
    const bytes = random.oneIn(10) ? specimen.bytes.subarray(0, end) : specimen.bytes;
    const bad = random.oneIn(15) ? Math.floor(somewhere() / 512) * 512 : -1;
    return await use({ bytes, disk: diskOf(bytes, bad), isResealed });
  } finally {
    edits.undo();
  }
}
