/** What case rules need of the walk: directories, download origins, and a second look at some hard links. */
import { NO_TIMES } from '../base/timestamp.js';
import { type Fact, unreadable } from '../facts/fact.js';
import { type Download, readZoneIdentifier } from '../facts/zone-identifier.js';
import { type ContentLocator, hasContent } from '../fs/content.js';
import { LayoutReader } from '../fs/layout-reader.js';
import type { Metadata } from '../fs/model.js';
import { type Entry, isDirectory, isDot, isReallocated, pathOf } from '../fs/tree.js';
import type { Reader } from '../image/reader.js';
import { DirectorySets } from '../rules/case/directories.js';
import { Gate } from '../rules/case/gate.js';
import { factsOf, type RuleProgram } from '../rules/case/model.js';
import { candidateOf, fileTimes, type ListedFile, namedFile } from './listed-file.js';

const ZONE_STREAM = 'zone.identifier';

export class RuleLister {
  private readonly directories: DirectorySets;
  private readonly gate: Gate;
  private readonly readsDownloads: boolean;
  /** For content with names still to come: what the rules made of the name under which it was last read. */
  private readonly signatures = new Map<string, string>();

  constructor(
    private readonly program: RuleProgram,
    private readonly volume: Reader,
  ) {
    this.directories = new DirectorySets(program.rules);
    this.gate = new Gate(program);
    this.readsDownloads = program.rules.some((rule) => [...factsOf(rule.when), ...rule.shown].includes('download'));
  }

  /** A directory that is a set's hit, or that `-s` saves as part of one. A deleted name is a hit even if it leads nowhere. */
  directory(entry: Entry): ListedFile | undefined {
    const { name, metadata } = entry;
    const isLost = metadata === null || isReallocated(entry) || (!name.allocated && !isDirectory(metadata));
    if (isDot(name) || (isLost ? name.kind !== 'directory' : metadata.kind !== 'directory')) return undefined;
    const path = pathOf(entry);
    const isSaved =
      this.program.saves && !isLost && this.directories.enclosing({ path, origin: 'directory' }).length > 0;
    if (!isSaved && this.directories.hitsOf(path).length === 0) return undefined;
    const trust = isLost
      ? ({ integrity: 'absent', note: 'only its name is left' } as const)
      : ({ integrity: 'intact' } as const);
    const file = namedFile(entry, undefined, { size: 0, runs: [], ...trust }, 'no-content');
    return { ...file, extension: null, times: isLost ? fileTimes(NO_TIMES) : file.times, isDirectory: true };
  }

  download(metadata: Metadata, locator: ContentLocator): Fact<Download> | undefined {
    if (!this.readsDownloads || metadata.streams.length < 2) return undefined;
    const stream = metadata.streams.find(({ name }) => name.toLowerCase() === ZONE_STREAM);
    if (stream === undefined) return undefined;
    const layout = locator.locate(metadata, stream);
    if (
      !hasContent(layout) ||
      layout.integrity === 'overwritten' ||
      (layout.size === 0 && layout.integrity !== 'intact')
    ) {
      return unreadable(`its Zone.Identifier stream is ${layout.integrity}`);
    }
    return readZoneIdentifier(new LayoutReader(this.volume, layout.runs, layout.size));
  }

  /** Called for every name of content that has several. False where the rules may want more of it under this one. */
  sharesFindings(file: ListedFile): boolean {
    const candidate = candidateOf(file);
    const earlier = this.signatures.get(file.address);
    const own = this.gate.wants(candidate, undefined, {}) === null ? (earlier ?? '') : this.gate.signature(candidate);
    if (file.linksLeft > 0) this.signatures.set(file.address, own);
    else this.signatures.delete(file.address);
    return own === earlier;
  }
}
