/** The main thread's side of --expand and of the pictures inside files: puts members after their container. */
import type { Assembler, Result } from './assembler.js';
import type { Assignment, Findings, Task } from './examiner.js';
import type { ExaminerPool } from './examiner-pool.js';
import type { Batch } from './file-lister.js';
import type { ListedFile } from './listed-file.js';
import type { FoundMember, Holder, MemberPage, PageRequest } from './members.js';
import type { SortSettings } from './options.js';
import { unattended } from './reader-thread.js';
import type { SortedVolume } from './summary.js';

// Records handed on at once. Each lot is turned into text in one piece.
const LOT = 1024;
const FIRST_USER_RECORD = 16;
// A stream whose name has no $ is not NTFS's, even on one of its files.
const NTFS_FILE = /^\$[^/:]+(?::\$[^/]*)?$/;
const NTFS_EXTENSION = /^\$Extend\/\$(?:UsnJrnl:\$|RmMetadata\/)/;

interface Examined {
  task: Task;
  findings: Findings;
}

function isNtfsOwn({ path, address }: ListedFile): boolean {
  return NTFS_EXTENSION.test(path) || (NTFS_FILE.test(path) && Number.parseInt(address, 10) < FIRST_USER_RECORD);
}

/** Undefined where nothing is to be looked for in the file. */
function holderOf(file: ListedFile, { fileSystem }: SortedVolume): Holder | undefined {
  const { path, integrity, selectedBy, holdsSelected } = file;
  if (fileSystem === 'ntfs' && isNtfsOwn(file)) return undefined;
  if (selectedBy !== undefined && !holdsSelected?.length) return undefined;
  const wanted = holdsSelected?.map((item) => item.path.slice(path.length));
  return { name: path.slice(path.lastIndexOf('/') + 1), integrity, wanted };
}

/** It was let through only for the members that are selected in it. */
export function isUnselected({ selectedBy }: ListedFile): boolean {
  return selectedBy?.length === 0;
}

function listedMember(container: ListedFile, member: FoundMember): ListedFile {
  const { size, integrity, note, extension, times, linkTarget, skipped } = member;
  const path = container.path + member.path;
  const address = container.address + member.address;
  const selectedBy = container.holdsSelected?.filter(
    (item) => item.path === path && (item.address ?? address) === address,
  );
  const own = { path, address, size, integrity, note, extension, times, linkTarget, skipped, selectedBy };
  return { ...own, deleted: container.deleted, origin: 'container', runs: null, linksLeft: -1 };
}

export class Expansion {
  private readonly assignments = new WeakMap<Batch, Assignment>();
  /** Containers with hard links still to come, each of which has the members again. */
  private readonly linked = new Map<string, Examined>();
  private repeatedWalks = 0;

  constructor(
    private readonly pool: ExaminerPool,
    private readonly settings: SortSettings,
  ) {}

  /** Adds what looking inside needs to a batch's assignment, before that goes to the pool. */
  prepare(volume: SortedVolume, batch: Batch, assignment: Assignment): void {
    const { minimumSize = 0, timeZone, codePage } = this.settings;
    assignment.members = { minimumSize, timeZone, codePage };
    this.assignments.set(batch, assignment);
    let next = 0;
    for (const file of batch.files) {
      if (file.runs === null) continue;
      const task = assignment.tasks[next++];
      task.holder = holderOf(file, volume);
      if (isUnselected(file) && file.linksLeft < 0) task.isUnsaved = true;
    }
  }

  /** Stands in for `assembler.assemble`. */
  async *assemble(
    assembler: Assembler,
    volume: SortedVolume,
    batch: Batch,
    examined: Findings[],
  ): AsyncGenerator<Result[]> {
    const { tasks, ...assignment } = this.assignments.get(batch) as Assignment;
    assembler.countUnrecorded(batch);
    let results: Result[] = [];
    let next = 0;
    for (const file of batch.files) {
      const own = file.runs === null ? undefined : { task: tasks[next], findings: examined[next++] };
      const { request, ready } = this.walkFor(file, volume, own, assignment);
      let page = request === undefined ? undefined : (ready ?? (await this.pool.page(request)));
      const findings = assembler.findingsFor(file, own?.findings);
      if (!isUnselected(file)) results.push(assembler.result(volume, file, findings, page));
      else if (page?.omission !== undefined) assembler.reportOmission(volume, file.path, page.omission);
      for (let number = 1; request !== undefined && page !== undefined; number++) {
        const { members, nonFiles, nextFrom } = page;
        const coming = nextFrom === undefined ? undefined : this.pool.page({ ...request, page: number }, nextFrom);
        if (coming !== undefined) unattended(coming);
        assembler.countUnrecorded({ nonFiles, reallocated: 0 });
        for (const member of members) {
          const listed = listedMember(file, member);
          if (!isUnselected(listed)) results.push(assembler.result(volume, listed, member.findings));
          if (results.length < LOT) continue;
          yield results;
          results = [];
        }
        page = await coming;
        if (page?.omission !== undefined) assembler.reportOmission(volume, file.path, page.omission);
      }
      if (ready !== undefined) this.pool.release(ready);
    }
    yield results;
  }

  /** How to ask for a file's members, if it may have any, and their first page if that came with the findings. */
  private walkFor(
    file: ListedFile,
    volume: SortedVolume,
    own: Examined | undefined,
    assignment: PageRequest['assignment'],
  ): { request?: PageRequest; ready?: MemberPage } {
    const earlier = file.linksLeft < 0 ? undefined : this.linked.get(file.address);
    if (file.linksLeft === 0) this.linked.delete(file.address);
    if (own === undefined) {
      const holder = earlier && holderOf(file, volume);
      if (earlier === undefined || holder === undefined) return {};
      const walk = `${earlier.task.id}.${this.repeatedWalks++}`;
      return { request: { walk, page: 0, assignment, task: { ...earlier.task, holder }, findings: earlier.findings } };
    }
    const { task, findings } = own;
    const { inside } = findings;
    findings.inside = undefined;
    // Under --select, a later name may lead to a selected member although this one does not.
    if (file.linksLeft > 0 && (inside !== undefined || file.selectedBy !== undefined))
      this.linked.set(file.address, own);
    if (inside === undefined) return {};
    const request = { walk: String(task.id), page: 0, assignment, task, findings };
    return inside === 'deferred' ? { request } : { request, ready: inside };
  }
}
