import { crc32 } from 'node:zlib';
import { expected } from '../../base/errors.js';
import { joinNotes } from '../../base/notes.js';
import { NO_TIMES } from '../../base/timestamp.js';
import type { Reader } from '../../image/reader.js';
import { HELD_BYTES } from '../../limits/containers.js';
import type { Budget } from './budget.js';
import { inMemory, measured, unpackAtOnce } from './content.js';
import { DecodedReader } from './decoded-reader.js';
import { GzipDecoder, readGzipHeader, TRAILER_BYTES } from './gzip-stream.js';
import type { Container, Content, Lister, Member } from './model.js';
import { survey } from './survey.js';
import { tarLister } from './tar.js';
import { startsTar, TAR_BLOCK } from './tar-header.js';
import { latin1OrUtf8, unixTime } from './text.js';
import { readSome, Window } from './window.js';

const SMALLEST_FILE = 20;
const PADDING_BYTES = 1 << 20;

/** A damaged header leaves nothing to unpack at once. The streaming decoder then says what is wrong with it. */
function headerLength(window: Window): number {
  try {
    return readGzipHeader(window, 0).end;
  } catch (error) {
    expected(error);
    return window.reader.size;
  }
}

function unpackSmall(window: Window, budget: Budget): Content | null {
  const file = window.reader;
  if (file.size > HELD_BYTES || file.size < SMALLEST_FILE) return null;
  const { bytes } = readSome(file, 0, file.size);
  if (bytes.length < file.size) return null;
  const size = bytes.readUInt32LE(bytes.length - 4);
  if (size > Math.min(HELD_BYTES, budget.bytes)) return null;
  const unpacked = unpackAtOnce(bytes.subarray(headerLength(window), -TRAILER_BYTES), size);
  if (unpacked === null || crc32(unpacked) !== bytes.readUInt32LE(bytes.length - TRAILER_BYTES)) return null;
  budget.bytes -= size;
  return inMemory(unpacked);
}

/** Tapes and some tools pad with zeros. */
function trailingNote(file: Reader, end: number): string | undefined {
  const rest = file.size - end;
  const isPadding = rest <= PADDING_BYTES && readSome(file, end, rest).bytes.every((byte) => byte === 0);
  return isPadding ? undefined : `${rest} bytes follow its gzip data`;
}

/** A tar member has no checksum of its own, and shares the fate of the gzip data. */
function within({ fault }: Content, member: Content): Content {
  if (fault === undefined) return { ...member, isProven: true };
  if (member.reader.size < member.size) return { ...member, fault };
  return { ...member, doubt: `the gzip data around it could not be verified: ${fault.message}` };
}

function soleMember(window: Window, content: () => Content): Lister {
  return function* (): Generator<Member> {
    const { name, mtime } = readGzipHeader(window, 0);
    yield {
      step: '+0',
      name: name === null || name.length === 0 ? null : latin1OrUtf8(name),
      isFile: true,
      size: 0,
      cost: 0,
      describe: () => ({ times: { ...NO_TIMES, modified: mtime === 0 ? null : unixTime(mtime) } }),
      open: content,
    };
  };
}

/**
 * Gives the members of the tar inside, or else the one file. The only checksum comes last, so the whole is unpacked
 * before any member is vouched for. A tar's headers are surveyed on the way.
 */
export function openGzip(file: Reader, budget: Budget): Container {
  const window = new Window(file, 4096);
  let end = file.size;
  const small = unpackSmall(window, budget);
  const decoder = (): GzipDecoder => new GzipDecoder(window, budget, (position) => (end = position));
  const stream = small === null ? new DecodedReader(decoder, budget.bytes) : null;
  const reader = stream ?? (small as Content).reader;
  const isTar = startsTar(readSome(reader, 0, TAR_BLOCK).bytes);
  const tar = tarLister(reader);
  const tarInside: Lister = function* (report): Generator<Member> {
    for (const member of tar(report)) {
      yield { ...member, cost: 0, open: () => within(whole, member.open()) };
    }
  };
  const container = survey(isTar ? tarInside : soleMember(window, () => whole), budget);
  const whole: Content = stream === null ? (small as Content) : measured(stream, budget);
  const { fault } = whole;
  whole.isProven = fault === undefined;
  if (fault?.code === 'limit') return { ...container, note: undefined, limit: fault.message };
  const own = fault === undefined ? trailingNote(file, end) : `its gzip data is not sound: ${fault.message}`;
  return { ...container, note: joinNotes(own, container.note) };
}
