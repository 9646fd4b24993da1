/** Finds a member by its address: `+<index>` for each archive on the way, and `@<offset>` for an embedded picture. */
import { setImmediate } from 'node:timers/promises';
import { SorterError } from '../../base/errors.js';
import { openTimeZone } from '../../base/time-zone.js';
import type { Reader } from '../../image/reader.js';
import { MAX_CONTAINER_DEPTH } from '../../limits/containers.js';
import { embeddedPictureAt } from '../carve/embedded.js';
import { Budget } from './budget.js';
import { checkedChunks, held } from './content.js';
import type { Content, Member, Surroundings } from './model.js';
import { archiveFormat, openArchive } from './open.js';
import { pictureMember } from './pictures.js';

const CHUNK_BYTES = 1 << 20;
const STEP = /[+@]\d+/g;

function findMember(file: Reader, step: string, around: Surroundings): Member | string {
  if (step.startsWith('@')) {
    const picture = embeddedPictureAt(file, Number(step.slice(1)));
    return picture === null ? 'no picture starts at that byte' : pictureMember(file, picture);
  }
  const format = archiveFormat(file);
  if (format === null) return 'what should hold it is no ZIP, tar or gzip file';
  const container = openArchive(format, file, around);
  let count = 0;
  for (const member of container.members()) {
    if (member.step === step) return member;
    count++;
  }
  return container.limit ?? `the archive has ${count} ${count === 1 ? 'entry' : 'entries'}, counted from 0`;
}

function contentAt(file: Reader, inner: string): Content {
  const steps: string[] = inner.match(STEP) ?? [];
  if (steps.join('') !== inner || steps.length > MAX_CONTAINER_DEPTH) {
    throw new SorterError('usage', `"${inner}" is not the address of a member, such as +0, +2+1 or @1572`);
  }
  const around = { budget: new Budget(file.size), zone: openTimeZone(), codePage: undefined };
  let content: Content = { size: file.size, reader: file };
  let reached = '';
  for (const step of steps) {
    reached += step;
    const member = findMember(content.reader, step, around);
    if (typeof member === 'string') throw new SorterError('usage', `there is no member ${reached}: ${member}`);
    const linkTarget = member.describe().linkTarget;
    const refusal = !member.isFile
      ? 'it is a directory or a device'
      : linkTarget === undefined
        ? member.refusal?.note
        : `it is a link to ${linkTarget}`;
    if (refusal !== undefined)
      throw new SorterError('unsupported', `member ${reached} has no content to give: ${refusal}`);
    content = held(member.open());
  }
  return content;
}

/** Gives all that can be read, then throws a SorterError unless that was the whole member. The chunks may be kept. */
export async function* memberChunks(content: Reader, inner: string): AsyncGenerator<Uint8Array> {
  for (const chunk of checkedChunks(contentAt(content, inner), Buffer.allocUnsafe(CHUNK_BYTES))) {
    for (let at = 0; at < chunk.length; at += CHUNK_BYTES) {
      yield new Uint8Array(chunk.subarray(at, at + CHUNK_BYTES));
      await setImmediate();
    }
  }
}
