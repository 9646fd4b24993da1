/** Reads each file once, for its type, its digests and its saved copy. One of these runs in each examining thread. */

import type { Algorithm, Digests } from '../base/digests.js';
import { messageOf } from '../base/errors.js';
import type { Hasher } from '../base/hashers.js';
import { Md5Lanes } from '../base/md5-lanes.js';
import { readBuffer } from '../base/read-buffer.js';
import type { Warning } from '../base/warning.js';
import type { Run } from '../fs/layout.js';
import { LayoutReader, PartialRead } from '../fs/layout-reader.js';
import type { PreparedHashSet } from '../hashset/prepare.js';
import { type Engine, type EngineName, openEngine } from '../identify/engine.js';
import { type Reader, slice } from '../image/reader.js';
import type { Candidate, ContentFacts, Inspection, Inspector } from '../rules/case/inspection.js';
import type { RuleProgram } from '../rules/case/model.js';
import { Classifier, type Verdict } from '../rules/classifier.js';
import type { Platform, RuleBook } from '../rules/rule-book.js';
import { Digester } from './digester.js';
import { failureAt, Intake, type IntakeOwner } from './intake.js';
import { JOINED_BYTES } from './jobs.js';
import type { MemberExaminer } from './member-examiner.js';
import type { MemberPager } from './member-pager.js';
import { type Holder, type MemberPage, type MemberSettings, PAGE_MEMBERS, type PageRequest } from './members.js';
import { Pulse } from './pulse.js';
import { SpoolFile } from './spool.js';

export interface ExaminerSetup {
  engine: EngineName;
  rules: RuleBook;
  hashes: readonly Algorithm[];
  hashSets: readonly PreparedHashSet[];
  /** Where content goes if it is to be saved, and whether a file with no category may be too. */
  spool: { directory: string; everything: boolean } | null;
  /** Whether only reading can show that a file is whole, as in an E01 file or on a device. */
  mayHaveBadRanges: boolean;
  expand: boolean;
  carve: boolean;
  /** Set where case rules need anything of the content. */
  caseRules?: RuleProgram;
  /** Shared with the main thread: the bytes that each examiner has dealt with. */
  progress: Float64Array;
  /** Likewise: a number that changes while each gets anywhere. */
  pulses: Int32Array;
}

export interface Task {
  /** Unique in the run. It names the spool file. */
  id: number;
  size: number;
  runs: Run[];
  /** Set where the files inside it are wanted too. */
  holder?: Holder;
  isUnsaved?: boolean;
  /** Why it is typed, but not read whole. */
  refusal?: string;
  /** Set along with `caseRules`. */
  candidate?: Candidate;
}

export interface Assignment {
  volume: { offset: number; size: number };
  platform: Platform;
  tasks: Task[];
  members?: MemberSettings;
  /** Leaves all looking inside to later calls. */
  defersMembers?: boolean;
}

export interface Findings {
  /** Null where nothing could be read, or typing failed. */
  verdict: Verdict | null;
  /** Only ever of the whole content. */
  digests: Digests | null;
  /** Indexes of the hash sets that hold it. */
  sets?: number[];
  failure?: { integrity: 'truncated' | 'unreadable'; note: string };
  /** A step that was left out or failed although the content is there. */
  omission?: string;
  spooled?: string;
  /** What case rules asked for. */
  facts?: ContentFacts;
  /** About the run rather than this file: a hash index that had to be rebuilt. */
  warnings?: Warning[];
  /** The first page of its members, or that they have to be asked for. */
  inside?: MemberPage | 'deferred';
}

/** Loaded only for a run that looks inside files. */
interface MemberTools {
  pager: MemberPager;
  examinerFor(classifier: Classifier): MemberExaminer;
}

export class Examiner implements IntakeOwner {
  private readonly classifiers = new Map<Platform, Classifier>();
  /** Where heads are read to: the lanes' memory, or else one buffer. */
  private readonly room: Md5Lanes | Buffer;

  private constructor(
    private readonly image: Reader,
    private readonly setup: ExaminerSetup,
    private readonly slot: number,
    readonly engine: Engine,
    private readonly digester: Digester,
    private readonly inspector: Inspector | undefined,
    private readonly tools: MemberTools | null,
  ) {
    this.room = setup.hashes.includes('md5') ? new Md5Lanes(JOINED_BYTES) : readBuffer(engine.headBytes);
  }

  static async open(image: Reader, setup: ExaminerSetup, slot: number): Promise<Examiner> {
    const digester = await Digester.open(
      setup,
      new Pulse(setup.pulses, slot),
      setup.hashes.filter((algorithm) => algorithm !== 'md5'),
    );
    const engine = await openEngine(setup.engine);
    const inspector =
      setup.caseRules &&
      (await import('../rules/case/inspector.js')).openInspector(setup.caseRules, () => digester.pulse.beat());
    if (!setup.expand && !setup.carve) return new Examiner(image, setup, slot, engine, digester, inspector, null);
    const [paging, examining] = await Promise.all([import('./member-pager.js'), import('./member-examiner.js')]);
    const memberDigester = await digester.withAlgorithms(setup.hashes);
    return new Examiner(image, setup, slot, engine, digester, inspector, {
      pager: new paging.MemberPager(setup, slot, inspector),
      examinerFor: (classifier) => new examining.MemberExaminer(engine, classifier, memberDigester),
    });
  }

  async examineAll({ tasks, ...assignment }: Assignment): Promise<Findings[]> {
    const volume = slice(this.image, assignment.volume.offset, assignment.volume.size);
    const classifier = this.classifierFor(assignment.platform);
    const all: Findings[] = [];
    const holders: number[] = [];
    for (const task of tasks) {
      const findings: Findings = { verdict: null, digests: null };
      all.push(findings);
      const content = new LayoutReader(volume, task.runs, task.size);
      const head = this.readHead(content, findings);
      if (head.length === 0) {
        this.noteProgress(task.size);
        continue;
      }
      try {
        // Awaiting only where there is a promise: most files need none, and there are millions.
        const identity = this.engine.identify(head, task.size, content);
        const verdict = classifier.classify(identity instanceof Promise ? await identity : identity, head);
        findings.verdict = verdict instanceof Promise ? await verdict : verdict;
      } catch (error) {
        findings.omission = `its type could not be found: ${messageOf(error)}`;
      }
      const inspection = task.candidate && this.inspector?.begin(task.candidate);
      const probing = inspection?.probe(findings.verdict, head, content);
      if (probing !== undefined) await probing;
      this.consume(task, content, head, findings, volume, inspection);
      if (inspection) {
        // Rules look at one file at a time.
        if (head.length < task.size) this.finishReads();
        findings.facts = inspection.finish();
      }
      if (task.holder !== undefined) holders.push(all.length - 1);
    }
    this.finishReads();
    await this.lookInside(
      assignment,
      holders.map((index) => [tasks[index], all[index]]),
    );
    return all;
  }

  noteProgress(bytes: number): void {
    this.setup.progress[this.slot] += bytes;
    this.digester.pulse.beat();
  }

  finish(hashers: Hasher[], findings: Findings, md5: string | null): void {
    this.digester.finish(hashers, findings, md5);
  }

  /** Gives files their first page of members, until a page's worth has been found. */
  private async lookInside(assignment: Omit<Assignment, 'tasks'>, holders: [Task, Findings][]): Promise<void> {
    let room = assignment.defersMembers ? 0 : PAGE_MEMBERS;
    for (const [task, findings] of holders) {
      findings.inside =
        room <= 0 ? 'deferred' : await this.page({ walk: String(task.id), page: 0, assignment, task, findings });
      if (typeof findings.inside === 'object')
        room -= findings.inside.nextFrom === undefined ? findings.inside.members.length : room;
    }
  }

  /** Undefined where the file holds nothing. */
  async page(request: PageRequest): Promise<MemberPage | undefined> {
    const { assignment, task } = request;
    const volume = slice(this.image, assignment.volume.offset, assignment.volume.size);
    if (this.tools === null) throw new Error('the run does not look inside files');
    if (task.refusal !== undefined) return undefined;
    const examiner = this.tools.examinerFor(this.classifierFor(assignment.platform));
    const content = new LayoutReader(volume, task.runs, task.size);
    const read = (target: Uint8Array, position: number): number => {
      this.digester.pulse.beat();
      return content.read(target, position);
    };
    return this.tools.pager.page(request, { size: content.size, read }, examiner);
  }

  private classifierFor(platform: Platform): Classifier {
    const classifier = this.classifiers.get(platform) ?? new Classifier(this.setup.rules, platform);
    this.classifiers.set(platform, classifier);
    return classifier;
  }

  private readHead(content: Reader, findings: Findings): Buffer {
    const length = Math.min(content.size, this.engine.headBytes);
    const head = this.room instanceof Md5Lanes ? this.room.room(length) : this.room.subarray(0, length);
    try {
      content.read(head, 0);
      return head;
    } catch (error) {
      if (!(error instanceof PartialRead)) throw error;
      findings.failure = failureAt(error.filled, content.size, error);
      return head.subarray(0, error.filled);
    }
  }

  private finishReads(): void {
    if (this.room instanceof Md5Lanes) this.room.flush();
  }

  /** Streams the content, head included, through the digests and to the spool. With MD5, it may end later. */
  private consume(
    task: Task,
    content: Reader,
    head: Buffer,
    findings: Findings,
    volume: Reader,
    inspection?: Inspection | null,
  ): void {
    const forRules = inspection?.open(task.id);
    const spoolPath = task.isUnsaved ? null : (forRules?.spoolPath ?? this.digester.spoolPathFor(task.id, findings));
    // Where only the type is wanted, the map alone shows that the rest is there, which spares reading it.
    const needsBytes =
      this.setup.hashes.length > 0 || spoolPath !== null || this.setup.mayHaveBadRanges || forRules?.needsBytes;
    if (!needsBytes && liesWithin(task, volume.size)) {
      this.noteProgress(task.size);
    } else if (task.refusal !== undefined) {
      findings.omission = `it is not hashed or saved: ${task.refusal}`;
      this.noteProgress(task.size);
    } else {
      // A thread that was replaced meanwhile ends here, before it empties its successor's spool file.
      this.digester.pulse.beat();
      const hashers = this.digester.begin(head.length === task.size);
      const spool = spoolPath === null ? null : new SpoolFile(spoolPath);
      if (spoolPath !== null) findings.spooled = spoolPath;
      const intake = new Intake(content, head, findings, { hashers, spool, inspection }, this);
      if (this.room instanceof Md5Lanes) this.room.add(intake);
      else intake.readToEnd();
    }
  }
}

function liesWithin({ runs, size }: Task, volumeSize: number): boolean {
  let left = size;
  for (const run of runs) {
    if (left <= 0) break;
    if (run.kind === 'missing' || run.kind === 'compressed') return false;
    if (run.kind === 'data' && run.offset + Math.min(run.length, left) > volumeSize) return false;
    left -= run.length;
  }
  return left <= 0;
}
