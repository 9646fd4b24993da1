/** Cuts the walks of an examining thread into pages, and holds those that are not finished. */
import { joinNotes } from '../base/notes.js';
import { openTimeZone, type TimeZone } from '../base/time-zone.js';
import type { Reader } from '../image/reader.js';
import { Budget } from '../recover/containers/budget.js';
import type { Candidate, Inspection, Inspector } from '../rules/case/inspection.js';
import type { ExaminerSetup } from './examiner.js';
import { evidenceFault, type MemberExaminer } from './member-examiner.js';
import { type Inside, MemberWalk } from './member-walk.js';
import { type FoundMember, type Holder, type MemberPage, PAGE_MEMBERS, type PageRequest } from './members.js';
import { effectiveIntegrity } from './record-builder.js';

// Text of this length weighs as much as a member, so that long names cannot swell a page.
const CHARACTERS_PER_MEMBER = 1024;

interface OpenWalk {
  walk: MemberWalk;
  inside: Inside;
  members: AsyncGenerator<FoundMember>;
}

function weightOf({ path, linkTarget, findings }: FoundMember): number {
  const characters = path.length + (linkTarget?.length ?? 0) + (findings?.verdict?.description.length ?? 0);
  return 1 + Math.floor(characters / CHARACTERS_PER_MEMBER);
}

/** An archive with several names is walked again for each, with the task of the first. */
function candidateIn(outermost: Candidate, { path, size, extension, times }: FoundMember): Candidate {
  const whole = outermost.isLinked ? null : outermost.path + path;
  return { path: whole, size, deleted: outermost.deleted, origin: 'container', extension, times };
}

export class MemberPager {
  private readonly unfinished = new Map<string, OpenWalk>();
  private zone: TimeZone | undefined;

  constructor(
    private readonly setup: ExaminerSetup,
    private readonly slot: number,
    private readonly inspector?: Inspector,
  ) {}

  /** Undefined where the file holds nothing. */
  async page(request: PageRequest, content: Reader, examiner: MemberExaminer): Promise<MemberPage | undefined> {
    const known = this.unfinished.get(request.walk);
    this.unfinished.delete(request.walk);
    const open = known ?? this.begin(request, content, examiner);
    if (open === undefined) return undefined;
    // The thread that began this walk was replaced. Pages are always cut at the same places.
    open.walk.spools = false;
    for (let page = 0; known === undefined && page < request.page; page++) await this.fill(open);
    open.walk.spools = true;
    const toldLimit = open.walk.innerLimit;
    const page = await this.fill(open);
    if (page.nextFrom !== undefined) this.unfinished.set(request.walk, open);
    if (request.page === 0) {
      page.note = open.inside.note;
      page.omission = joinNotes(open.inside.limit, page.omission);
    }
    const { innerLimit } = open.walk;
    if (innerLimit !== toldLimit) page.omission ??= `in one of its members, ${innerLimit}`;
    return page;
  }

  private begin(request: PageRequest, content: Reader, examiner: MemberExaminer): OpenWalk | undefined {
    const { findings, task, assignment } = request;
    const { name, integrity, wanted } = task.holder as Holder;
    const { minimumSize = 0, timeZone, codePage } = assignment.members ?? {};
    const { expand, carve } = this.setup;
    this.zone ??= openTimeZone(timeZone);
    const around = { budget: new Budget(task.size), zone: this.zone, codePage };
    const inspect = (member: FoundMember): Inspection | null =>
      (task.candidate && this.inspector?.begin(candidateIn(task.candidate, member))) ?? null;
    const walk = new MemberWalk(
      examiner,
      { expand, carve, minimumSize, wanted, spoolName: request.walk, inspect },
      around,
    );
    const inside = walk.open(content, findings, 0);
    if (inside.containers.length === 0) return undefined;
    const place = { path: '', address: '', name, depth: 0, integrity: effectiveIntegrity(integrity, findings) };
    return { walk, inside, members: walk.members(inside, place) };
  }

  private async fill({ walk, members }: OpenWalk): Promise<MemberPage> {
    const page: MemberPage = { members: [], nonFiles: 0 };
    try {
      for (let weight = 0; page.nextFrom === undefined; ) {
        const { value, done } = await members.next();
        if (done) break;
        page.members.push(value);
        weight += weightOf(value);
        if (weight >= PAGE_MEMBERS) page.nextFrom = this.slot;
      }
    } catch (error) {
      page.omission = `not all of its members are listed: ${evidenceFault(error).message}`;
    }
    page.nonFiles = walk.nonFiles;
    walk.nonFiles = 0;
    return page;
  }
}
