import { join, sep } from 'node:path';
import { errnoOf, systemError } from '../../base/errors.js';
import type { ExportResult } from '../../record/action-results.js';
import type { FileRecord } from '../../record/record.js';
import type { Result } from '../../sort/assembler.js';
import { type Content, CopiedContent, LinkContent } from './content.js';
import { type Destination, isWhole, plannedPath } from './destination.js';
import { ExportTree, type TreeSettings } from './export-tree.js';

export interface ExportSettings extends TreeSettings {
  spoolDirectory: string;
  /** The real path of a folder source. */
  sourceFolder: string | null;
}

export interface ExportOrder {
  rule: string;
  destination: Destination;
  link: boolean;
}

/** The output's file system refuses this name, but may take the next. */
const NAME_REFUSALS = new Set(['ENAMETOOLONG', 'EINVAL', 'EILSEQ']);

const NO_CONTENT: Record<string, string | undefined> = {
  link: 'it is a link',
  small: 'it is below the minimum size',
  sparse: 'it is a hollow system stream',
};

/** Why the file has no content to export or to give to a program. */
export function lackOfContent(record: FileRecord): string | undefined {
  if (record.skipped === 'no-content') return `its content is ${isWhole(record) ? 'not there' : record.integrity}`;
  return NO_CONTENT[record.skipped ?? ''];
}

/** The same, once the run knows what was spooled. */
export function lackOfSpool({ record, spooled }: Result): string | undefined {
  if (spooled !== undefined || record.skipped === 'empty') return undefined;
  return lackOfContent(record) ?? record.note ?? 'its content was not read';
}

export function doubtAbout(record: FileRecord): string | undefined {
  return isWhole(record) ? undefined : `its content is ${record.integrity}`;
}

/** A member of an archive is no file of the folder, and is copied instead. */
export function isLinkable({ origin }: FileRecord): boolean {
  return origin === 'directory';
}

export class Exporter {
  private readonly tree: ExportTree;

  constructor(private readonly settings: ExportSettings) {
    this.tree = new ExportTree(settings);
  }

  /** With `isSpare`, the spool file may be used up. */
  async exportFile(result: Result, { rule, destination, link }: ExportOrder, isSpare: boolean): Promise<ExportResult> {
    const { record } = result;
    const isLink = link && isLinkable(record);
    const lack = isLink ? (record.skipped === 'link' ? NO_CONTENT.link : undefined) : lackOfSpool(result);
    if (lack !== undefined) return { rule, path: null, note: lack };
    try {
      const content = isLink ? this.linkTo(record) : this.copyOf(result, isSpare);
      const { path, isIdentical } = await this.tree.placeFile(destination, content);
      const note = doubtAbout(record);
      return {
        rule,
        path,
        ...(isIdentical && { identical: true }),
        ...(isLink && { link: true }),
        ...(note && { note }),
      };
    } catch (error) {
      return this.refusal(rule, destination, error, isLink ? 'make the symbolic link' : 'write');
    }
  }

  exportDirectory({ rule, destination }: ExportOrder): ExportResult {
    try {
      return { rule, path: this.tree.placeFolder([...destination.folders, destination.name]) };
    } catch (error) {
      return this.refusal(rule, destination, error);
    }
  }

  private refusal(rule: string, destination: Destination, error: unknown, action = 'write'): ExportResult {
    const { root, signal } = this.settings;
    signal?.throwIfAborted();
    if (NAME_REFUSALS.has(errnoOf(error) ?? '')) {
      return { rule, path: null, note: `the output's file system refuses the name ${plannedPath(destination)}` };
    }
    throw systemError('output', `${action} ${join(root, plannedPath(destination))}`, error);
  }

  private copyOf({ record, spooled }: Result, isSpare: boolean): Content {
    const { spoolDirectory, signal } = this.settings;
    return new CopiedContent({ spooled, isSpare, draft: join(spoolDirectory, 'export'), times: record.times, signal });
  }

  private linkTo({ path, times }: FileRecord): Content {
    const parts = `${this.settings.sourceFolder?.replace(/[\\/]$/, '')}${sep}${path.replaceAll('/', sep)}`.split(
      /([\udc80-\udcff])/u,
    );
    // Each byte of a name that is not UTF-8 stands in the record as a lone surrogate.
    const bytes = parts.map((part, index) =>
      index % 2 === 0 ? Buffer.from(part) : Buffer.of(part.charCodeAt(0) & 0xff),
    );
    return new LinkContent(Buffer.concat(bytes), times);
  }
}
