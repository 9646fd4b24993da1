/** The pictures that lie inside a file, as if they were its members. */
import { NO_TIMES } from '../../base/timestamp.js';
import type { Run } from '../../fs/layout.js';
import { LayoutReader } from '../../fs/layout-reader.js';
import type { Reader } from '../../image/reader.js';
import { MAX_EMBEDDED_PICTURES } from '../../limits/containers.js';
import { type EmbeddedPicture, findEmbeddedPictures } from '../carve/embedded.js';
import type { Budget } from './budget.js';
import type { Container, Member } from './model.js';

export function pictureMember(file: Reader, picture: EmbeddedPicture): Member {
  const { offset, length, extension } = picture;
  const runs = (picture.runs ?? [picture]).map(
    (run): Run => ({ kind: 'data', offset: run.offset, length: run.length }),
  );
  return {
    step: `@${offset}`,
    name: `${offset}.${extension}`,
    isFile: true,
    size: length,
    cost: 0,
    describe: () => ({ times: NO_TIMES }),
    open: () => ({ size: length, reader: new LayoutReader(file, runs, length) }),
  };
}

export function openPictures(file: Reader, budget: Budget): Container {
  const pictures: EmbeddedPicture[] = [];
  let limit: string | undefined;
  for (const picture of findEmbeddedPictures(file)) {
    if (budget.members === 0 || pictures.length === MAX_EMBEDDED_PICTURES) {
      const cause = budget.members === 0 ? budget.membersLimit : 'the limit for one file';
      limit = `only its first ${pictures.length} pictures are listed, by ${cause}`;
      break;
    }
    budget.members--;
    pictures.push(picture);
  }
  return {
    note: undefined,
    limit,
    *members(): Generator<Member> {
      for (const picture of pictures) yield pictureMember(file, picture);
    },
  };
}
