/**
 * Finds a sound fixture's structures by watching a parser read it. Places are grouped by the line that read them, so
 * a superblock's one field is mutated as often as a table's thousand.
 */
const SLOT = 16;
const PLUMBING = /\/image\/|layout-reader|cursor\.js|\/fields\.js|\/window\.js|\/fuzz\/|^node:/;
const CHECKSUMS = /\/crc\.js$/;

function callers() {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_, frames) => frames, stackTraceLimit: 9 });
  const { stack } = new Error();
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return stack.filter((frame) => !PLUMBING.test(frame.getFileName() ?? 'node:')).slice(0, 2);
}

/** Neither filler nor the text that the fixtures' files hold. */
function isStructure(bytes, start, end) {
  let [isUniform, isText] = [true, true];
  for (let at = start; at < end; at++) {
    isUniform &&= bytes[at] === bytes[start];
    isText &&= bytes[at] === 10 || (bytes[at] >= 32 && bytes[at] < 127);
  }
  return !isUniform && !isText;
}

/** The places in a range that are worth changing. */
export function slotsIn(bytes, start = 0, end = bytes.length) {
  const slots = [];
  for (let at = start; at < end; at += SLOT) {
    const length = Math.min(SLOT, end - at);
    if (isStructure(bytes, at, at + length)) slots.push({ at, length });
  }
  return slots;
}

/** Every method that reads a number, with its width and whether it is big-endian. */
function numberReaders() {
  return [16, 32].flatMap((bits) => [
    ...['UInt', 'Int'].flatMap((sign) =>
      ['LE', 'BE'].map((order) => [Buffer.prototype, `read${sign}${bits}${order}`, bits / 8, order === 'BE']),
    ),
    [DataView.prototype, `getUint${bits}`, bits / 8, false],
  ]);
}

class Tracer {
  /** By call site, the places that it read, by offset. */
  groups = new Map();
  #ranges = new Set();
  /** By ArrayBuffer, which of its parts hold which bytes of the fixture. */
  #loads = new WeakMap();

  constructor(bytes) {
    this.bytes = bytes;
  }

  read(target, position) {
    const part = this.bytes.subarray(position, position + target.length);
    target.set(part);
    this.noteLoad(target.subarray(0, part.length), position);
    const range = `${position}+${part.length}`;
    if (!this.#ranges.has(range)) this.#add(slotsIn(this.bytes, position, position + part.length));
    this.#ranges.add(range);
    return part.length;
  }

  noteLoad({ buffer, byteOffset, length }, position) {
    if (position === undefined) return;
    this.#loads.set(buffer, [{ byteOffset, length, position }, ...(this.#loads.get(buffer) ?? []).slice(0, 63)]);
  }

  positionOf(view, offset) {
    const at = view.byteOffset + offset;
    const load = this.#loads
      .get(view.buffer)
      ?.find(({ byteOffset, length }) => at >= byteOffset && at < byteOffset + length);
    return load && load.position + at - load.byteOffset;
  }

  noteField(view, offset, length, isBig) {
    const at = this.positionOf(view, offset);
    if (at === undefined || this.#ranges.has(at)) return;
    this.#ranges.add(at);
    this.#add([{ at, length, isBig, isField: true }]);
  }

  #add(places) {
    const frames = places.length === 0 ? [] : callers();
    if (frames.length === 0 || CHECKSUMS.test(frames[0].getFileName())) return;
    const site = frames.map((frame) => `${frame.getFileName()}:${frame.getPosition()}`).join();
    if (!this.groups.has(site)) this.groups.set(site, new Map());
    for (const place of places) this.groups.get(site).set(place.at, place);
  }
}

/** Runs `parse` on a reader of `bytes`. Returns groups of the numbers that it read, and of all else that it fetched. */
export function trace(bytes, parse) {
  const tracer = new Tracer(bytes);
  const originals = [[Buffer, 'from', Buffer.from]];
  Buffer.from = (source, ...rest) => {
    const copy = originals[0][2](source, ...rest);
    if (source instanceof Uint8Array) tracer.noteLoad(copy, tracer.positionOf(source, 0));
    return copy;
  };
  for (const [owner, name, width, isBig] of numberReaders()) {
    const original = owner[name];
    originals.push([owner, name, original]);
    owner[name] = function (offset = 0, ...rest) {
      tracer.noteField(this, offset, width, isBig);
      return original.call(this, offset, ...rest);
    };
  }
  try {
    parse({ size: bytes.length, read: (target, position) => tracer.read(target, position) });
  } finally {
    for (const [owner, name, original] of originals) owner[name] = original;
  }
  const groups = [...tracer.groups.values()].map((places) => [...places.values()]);
  return { fields: groups.filter(([{ isField }]) => isField), slots: groups.filter(([{ isField }]) => !isField) };
}
