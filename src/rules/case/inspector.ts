/** The rules' work in an examining thread: the costly facts of the files that the gate lets through. */
import { join } from 'node:path';
import { messageOf } from '../../base/errors.js';
import { readAudioTags } from '../../facts/audio.js';
import { type ContentPattern, compileContentPattern } from '../../facts/content/pattern.js';
import { ContentScan } from '../../facts/content/scan.js';
import { readExif } from '../../facts/exif/exif.js';
import { type Fact, found, NONE, unreadable } from '../../facts/fact.js';
import { readVideoDate } from '../../facts/video/video-date.js';
import { type Reader, readExact } from '../../image/reader.js';
import type { Verdict } from '../verdict.js';
import { Gate, type Typed, type Wants } from './gate.js';
import type { Candidate, ContentFacts, Inspection, Inspector } from './inspection.js';
import type { ByteTest, RuleProgram } from './model.js';

const SEARCH = 'search:';
const BYTES = 'bytes:';
/** Each may spare the ones after it. */
const PROBE_ORDER = [BYTES, 'exif', 'video', 'audio'];

interface Tools {
  program: RuleProgram;
  gate: Gate;
  patterns: ContentPattern[];
  onProgress: (() => void) | undefined;
}

/** What was read already is not read again. */
function withHead(head: Buffer, content: Reader): Reader {
  return {
    size: content.size,
    read(target, position) {
      const end = Math.min(position + target.length, content.size);
      return position < end && end <= head.length
        ? head.copy(target, 0, position, end)
        : content.read(target, position);
    },
  };
}

function compareBytes({ offset, bytes }: ByteTest, content: Reader): Fact<true> {
  const start = offset < 0 ? content.size + offset : offset;
  if (start < 0 || start + bytes.length > content.size) return NONE;
  const actual = readExact(content, start, bytes.length, 'the bytes to compare');
  return bytes.every((byte, at) => byte < 0 || byte === actual[at]) ? found(true) : NONE;
}

class FileInspection implements Inspection {
  private readonly facts: ContentFacts = {};
  private verdict: Typed;
  private searches: string[] = [];
  private scan: ContentScan | undefined;
  private bytesSeen = 0;

  constructor(
    private readonly tools: Tools,
    private readonly file: Candidate,
    private wants: Wants | null,
  ) {}

  probe(verdict: Verdict | null, head: Buffer, content: Reader): Promise<void> | undefined {
    this.verdict = verdict;
    const first = this.nextProbe();
    return first === undefined ? undefined : this.probeAll(first, withHead(head, content));
  }

  open(spoolName: number | string): { needsBytes: boolean; spoolPath: string | null } {
    const { program, patterns, onProgress } = this.tools;
    this.searches = [...(this.wants?.facts ?? [])].filter((fact) => fact.startsWith(SEARCH));
    const sought = this.searches.map((fact) => patterns[Number(fact.slice(SEARCH.length))]);
    if (sought.length > 0) this.scan = new ContentScan(sought, onProgress);
    const folder = this.wants?.spool ? program.spoolDirectory : null;
    const spoolPath = folder === null ? null : join(folder, String(spoolName));
    return { needsBytes: sought.length > 0 || spoolPath !== null, spoolPath };
  }

  update(chunk: Buffer): void {
    this.scan?.update(chunk);
    this.bytesSeen += chunk.length;
  }

  finish(): ContentFacts | undefined {
    const { bytesSeen, file } = this;
    const failure = bytesSeen < file.size ? `only ${bytesSeen} of its ${file.size} bytes were searched` : undefined;
    for (const [index, answer] of this.scan?.finish(failure).entries() ?? []) this.facts[this.searches[index]] = answer;
    return Object.keys(this.facts).length > 0 ? this.facts : undefined;
  }

  private nextProbe(): string | undefined {
    this.wants = this.tools.gate.wants(this.file, this.verdict, this.facts);
    if (this.wants === null) return undefined;
    const wanted = [...this.wants.facts];
    for (const kind of PROBE_ORDER) {
      const fact = wanted.find((name) => name.startsWith(kind));
      if (fact !== undefined) return fact;
    }
    return undefined;
  }

  private async probeAll(first: string, content: Reader): Promise<void> {
    for (let fact: string | undefined = first; fact !== undefined; fact = this.nextProbe()) {
      try {
        this.facts[fact] = await this.read(fact, content);
      } catch (error) {
        this.facts[fact] = unreadable(messageOf(error));
      }
    }
  }

  private read(fact: string, content: Reader): Fact<unknown> | Promise<Fact<unknown>> {
    if (fact === 'exif') return readExif(content);
    if (fact === 'video') return readVideoDate(content);
    if (fact === 'audio') return readAudioTags(content);
    return compareBytes(this.tools.program.byteTests[Number(fact.slice(BYTES.length))], content);
  }
}

export function openInspector(program: RuleProgram, onProgress?: () => void): Inspector {
  const tools = { program, gate: new Gate(program), patterns: program.searches.map(compileContentPattern), onProgress };
  return {
    begin(file) {
      const wants = tools.gate.wants(file, undefined, {});
      return wants === null ? null : new FileInspection(tools, file, wants);
    },
  };
}
