/** Goes through all that lies inside one file, depth first. Runs in an examining thread. */
import { joinNotes } from '../base/notes.js';
import { NO_TIMES } from '../base/timestamp.js';
import type { Integrity } from '../fs/layout.js';
import { isOle } from '../identify/ole.js';
import type { Reader } from '../image/reader.js';
import { MAX_CONTAINER_DEPTH } from '../limits/containers.js';
import { bombNote, WORK_LIMIT } from '../recover/containers/budget.js';
import { held } from '../recover/containers/content.js';
import type { Container, Content, Member, Surroundings } from '../recover/containers/model.js';
import { archiveFormat, openArchive, startOf } from '../recover/containers/open.js';
import { openPictures } from '../recover/containers/pictures.js';
import type { Inspection } from '../rules/case/inspection.js';
import { extensionOf } from '../rules/mismatch.js';
import type { Findings } from './examiner.js';
import { fileTimes } from './listed-file.js';
import { evidenceFault, failureOf, type MemberExaminer } from './member-examiner.js';
import { inheritedTrust, trustOf } from './member-trust.js';
import type { FoundMember } from './members.js';

const OFFICE_MIME = /officedocument|opendocument/;
const PICTURE_NAME = /\.(?:jpe?g|png|gif|bmp|tiff?|webp|emf|wmf|svg)$/i;

export interface WalkSettings {
  expand: boolean;
  carve: boolean;
  minimumSize: number;
  wanted: readonly string[] | undefined;
  spoolName: string;
  /** Null where no case rule wants anything of the member. */
  inspect(member: FoundMember): Inspection | null;
}

/** A file that may hold others. Its path and address are relative to the outermost. */
export interface Place {
  path: string;
  address: string;
  name: string;
  depth: number;
  integrity: Integrity;
}

export interface Inside {
  containers: Container[];
  note: string | undefined;
  limit: string | undefined;
}

function lastName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** As gunzip names it. Under any other name, the extension would say nothing of the content. */
function unpackedName(name: string): string {
  const stem = name.replace(/\.(?:gz|z)$|(?<=\.(?:svg|ps))z$/i, '').replace(/(?<=\.[ew]m)z$/i, 'f');
  return stem === name || stem === '' ? 'content' : stem;
}

export class MemberWalk {
  /** Directories and devices, since it was last reset. */
  nonFiles = 0;
  /** The first limit that was met below the outermost file. */
  innerLimit: string | undefined;
  spools = true;

  constructor(
    private readonly examiner: MemberExaminer,
    private readonly settings: WalkSettings,
    private readonly around: Surroundings,
  ) {}

  /** Surveys what a file holds, without examining any of it. */
  open(reader: Reader, findings: Findings, depth: number): Inside {
    const { expand, carve, wanted } = this.settings;
    const inside: Inside = { containers: [], note: undefined, limit: undefined };
    if (wanted === undefined && this.examiner.digester.isKnownGood(findings)) return inside;
    const found = archiveFormat(reader);
    const format = expand || found === 'zip' ? found : null;
    const holdsPictures = carve && (findings.verdict?.description === 'data' || isOle(startOf(reader)));
    if (depth >= MAX_CONTAINER_DEPTH && (format !== null || holdsPictures)) {
      return {
        ...inside,
        limit: bombNote(`it is not opened, by the limit of ${MAX_CONTAINER_DEPTH} levels of containers`),
      };
    }
    const { budget } = this.around;
    // The outermost file's own members are always opened, whatever a bomb beside them has used up.
    if (format !== null && depth > 1 && budget.nestedArchives-- <= 0) {
      return { ...inside, limit: bombNote(`it is not opened, by ${budget.nestedLimit}`) };
    }
    const archive = format === null ? null : openArchive(format, reader, this.around);
    if (archive !== null && (expand || archive.isOffice || OFFICE_MIME.test(findings.verdict?.mime ?? ''))) {
      inside.containers.push(archive);
    }
    if (holdsPictures) inside.containers.push(openPictures(reader, budget));
    for (const { note, limit } of inside.containers) {
      inside.note = joinNotes(inside.note, note);
      inside.limit = joinNotes(inside.limit, limit);
    }
    return inside;
  }

  async *members({ containers }: Inside, holder: Place): AsyncGenerator<FoundMember> {
    const { wanted, expand } = this.settings;
    for (const container of containers) {
      for (const member of container.members()) {
        const name = member.name ?? unpackedName(holder.name);
        const path = `${holder.path}/${name}`;
        if (!member.isFile) {
          if (expand && wanted === undefined) this.nonFiles++;
        } else if (wanted?.some((one) => one === path || one.startsWith(`${path}/`)) ?? true) {
          const address = holder.address + member.step;
          yield* this.visit(member, { ...holder, path, address, name: lastName(name), depth: holder.depth + 1 });
        }
      }
    }
  }

  /** `place` still has the container's integrity. */
  private async *visit(member: Member, place: Place): AsyncGenerator<FoundMember> {
    const { wanted } = this.settings;
    const found = newMember(member, place);
    const content = this.contentOf(member, found);
    const findings: Findings = { verdict: null, digests: null };
    if (content !== null) await this.examine(content, found, findings, place);
    const opens = content !== null && !member.step.startsWith('@');
    const isSought = wanted?.some((one) => one.startsWith(`${place.path}/`)) ?? true;
    const inside = opens && isSought ? this.open(content.reader, findings, place.depth) : null;
    found.note = joinNotes(found.note, inside?.note);
    findings.omission = joinNotes(findings.omission, inside?.limit);
    this.innerLimit ??= inside?.limit;
    if (this.isShown(found, findings)) yield found;
    if (inside === null || inside.containers.length === 0) return;
    const integrity = found.integrity === 'overwritten' ? found.integrity : findings.failure?.integrity;
    yield* this.members(inside, { ...place, integrity: integrity ?? found.integrity });
  }

  /** Under --carve alone, only a document's pictures are sorted. */
  private isShown({ path }: FoundMember, { verdict }: Findings): boolean {
    const { expand, wanted } = this.settings;
    if (wanted !== undefined && !wanted.includes(path)) return false;
    return expand || PICTURE_NAME.test(path) || verdict?.mime.startsWith('image/') === true;
  }

  /** Null where there is nothing to examine, and then `found` says why. */
  private contentOf(member: Member, found: FoundMember): Content | null {
    const { times, linkTarget } = member.describe();
    found.times = fileTimes(times);
    const skip = (reason: Partial<FoundMember>): null => {
      Object.assign(found, { skipped: 'no-content' }, reason);
      return null;
    };
    if (linkTarget !== undefined) return skip({ skipped: 'link', linkTarget });
    if (member.refusal !== undefined) return skip(member.refusal);
    let content: Content;
    try {
      content = member.open();
    } catch (error) {
      return skip(failureOf(evidenceFault(error)));
    }
    const { size, fault } = content;
    found.size = size;
    if (fault !== undefined && (size === 0 || fault.code === 'limit')) return skip(failureOf(fault));
    if (size === 0) return skip({ skipped: 'empty' });
    return size < this.settings.minimumSize ? skip({ skipped: 'small' }) : held(content);
  }

  /** A streamed member is typed last, because typing looks at its end, which by then has been unpacked. */
  private async examine(content: Content, found: FoundMember, findings: Findings, place: Place): Promise<void> {
    const { examiner, settings } = this;
    const isStreamed = content.bytes === undefined;
    const inspection = this.spools ? settings.inspect(found) : null;
    if (!isStreamed) await examiner.type(content, findings, inspection);
    const spools = this.spools && ((isStreamed && !settings.expand) || this.isShown(found, findings));
    const spoolName = settings.spoolName + found.address;
    const forRules = inspection?.open(spoolName).spoolPath;
    const spoolPath = spools
      ? (forRules ?? examiner.digester.spoolPathFor(spoolName, isStreamed ? null : findings))
      : null;
    examiner.consume(content, findings, spoolPath, inspection);
    if (isStreamed) await examiner.type(content, findings, inspection);
    if (inspection !== null) findings.facts = inspection.finish();
    found.findings = findings;
    if (findings.failure === undefined) Object.assign(found, trustOf(content, place.integrity));
    if (this.around.budget.isWorkedOut) this.innerLimit ??= bombNote(WORK_LIMIT);
  }
}

function newMember({ size }: Member, { path, address, name, integrity }: Place): FoundMember {
  return {
    path,
    address,
    size,
    ...inheritedTrust(integrity),
    extension: extensionOf(name, ''),
    times: fileTimes(NO_TIMES),
    linkTarget: undefined,
    skipped: undefined,
    findings: undefined,
  };
}
