/** Types, hashes and spools one member. */
import { expected, messageOf, SorterError } from '../base/errors.js';
import { readBuffer } from '../base/read-buffer.js';
import type { Engine } from '../identify/engine.js';
import { checkedChunks } from '../recover/containers/content.js';
import type { Content } from '../recover/containers/model.js';
import { readSome } from '../recover/containers/window.js';
import type { Inspection } from '../rules/case/inspection.js';
import type { Classifier } from '../rules/classifier.js';
import type { Digester } from './digester.js';
import type { Findings } from './examiner.js';
import { SpoolFile } from './spool.js';

const chunkBuffer = readBuffer(256 * 1024);

export function failureOf(error: SorterError, prefix = ''): NonNullable<Findings['failure']> {
  return { integrity: error.code === 'truncated' ? 'truncated' : 'unreadable', note: prefix + error.message };
}

/** The run's own failures, such as a full disk, go on up. */
export function evidenceFault(error: unknown): SorterError {
  if (error instanceof SorterError && (error.code === 'output' || error.code === 'hashset')) throw error;
  return expected(error);
}

export class MemberExaminer {
  constructor(
    private readonly engine: Engine,
    private readonly classifier: Classifier,
    readonly digester: Digester,
  ) {}

  async type({ reader, bytes, size }: Content, findings: Findings, inspection: Inspection | null): Promise<void> {
    const { engine } = this;
    const head = bytes?.subarray(0, engine.headBytes) ?? readSome(reader, 0, engine.headBytes).bytes;
    if (head.length === 0) return;
    try {
      findings.verdict = await this.classifier.classify(await engine.identify(head, size, reader), head);
    } catch (error) {
      findings.omission = `its type could not be found: ${messageOf(error)}`;
    }
    if (inspection !== null) await inspection.probe(findings.verdict, head, reader);
  }

  /** Always reads to the end, digests or not: only that shows whether a member is whole. */
  consume(content: Content, findings: Findings, spoolPath: string | null, inspection: Inspection | null): void {
    const hashers = this.digester.begin();
    let spool: SpoolFile | undefined;
    let done = 0;
    try {
      for (const chunk of checkedChunks(content, chunkBuffer)) {
        for (const hasher of hashers) hasher.update(chunk);
        if (spoolPath !== null) spool ??= new SpoolFile(spoolPath);
        spool?.write(chunk);
        inspection?.update(chunk);
        done += chunk.length;
        this.digester.pulse.beat();
      }
    } catch (error) {
      const prefix = done < content.size ? `only ${done} of its ${content.size} bytes can be read: ` : '';
      findings.failure = failureOf(evidenceFault(error), prefix);
    } finally {
      spool?.close();
    }
    if (spool !== undefined && spoolPath !== null) findings.spooled = spoolPath;
    if (done > 0) this.digester.finish(hashers, findings);
  }
}
