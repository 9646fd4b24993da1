import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, linkSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { FileRecord } from '../record/record.js';
import type { Result } from '../sort/assembler.js';
import type { Summary } from '../sort/summary.js';
import { writing } from './report-file.js';
import { namesVolume } from './text-entries.js';

// Short enough that the whole name fits 255 bytes of UTF-8.
const IMAGE_NAME_BYTES = 128;
const EXTENSION_LENGTH = 16;
const NAME_BYTES = 255;

export function safeImageName(name: string): string {
  const safe = [...basename(resolve(name)).replace(/[\p{C}\\/:*?"<>|]/gu, '_')];
  const fits = Buffer.byteLength(safe.join('')) <= IMAGE_NAME_BYTES;
  return (fits ? safe : safe.slice(0, IMAGE_NAME_BYTES / 4)).join('');
}

/** The file appears whole or not at all. FAT and some shares have no links. */
function duplicate(spooled: string, target: string): void {
  try {
    linkSync(spooled, target);
  } catch {
    copyFileSync(spooled, `${spooled}.copy`);
    renameSync(`${spooled}.copy`, target);
  }
}

/** Moves spooled content to `<category>/<image>-<address>.<extension>`. */
export class SavedFiles {
  private readonly imageName: string;
  private readonly folders = new Set<string>();

  constructor(
    private readonly directory: string,
    private readonly summary: Summary,
    private readonly savesEverything: boolean,
  ) {
    this.imageName = safeImageName(summary.source.name);
  }

  /** Something in these folders that saving could collide with. */
  firstObstacle(folders: readonly string[]): string | undefined {
    for (const folder of folders.map((name) => join(this.directory, name))) {
      const stats = lstatSync(folder, { throwIfNoEntry: false });
      if (stats === undefined) continue;
      if (!stats.isDirectory()) return folder;
      const name = readdirSync(folder).find((file) => file.startsWith(`${this.imageName}-`));
      if (name !== undefined) return join(folder, name);
    }
    return undefined;
  }

  /** Sets `savedAs`. An alerted or selected file is saved even without a category. */
  name({ record, spooled }: Result): void {
    const folder = spooled === undefined ? null : this.folderOf(record);
    if (folder !== null) record.savedAs = `${folder}/${this.fileName(record)}`;
  }

  private folderOf({ category, known }: FileRecord): string | null {
    if (category !== null && category !== 'unknown') return category;
    if (known === 'alert') return 'alert';
    if (!this.savesEverything) return null;
    return known === null ? 'unknown' : 'exclude';
  }

  /** The spool file stays while more of its hard links are to come, since a rule may want any of them. */
  place({ record, spooled, sharedWithLater }: Result): void {
    if (spooled === undefined) return;
    const target = record.savedAs === undefined ? undefined : join(this.directory, record.savedAs);
    writing(target ?? spooled, () => {
      if (target !== undefined && !this.isSavedAlready(target))
        (sharedWithLater ? duplicate : renameSync)(spooled, target);
      else if (!sharedWithLater) rmSync(spooled, { force: true });
    });
  }

  /**
   * Makes the folder. The run began with no name of this image in it, so one that exists is the same address saved under
   * another of its names.
   */
  private isSavedAlready(target: string): boolean {
    const folder = dirname(target);
    if (!this.folders.has(folder)) mkdirSync(folder, { recursive: true });
    this.folders.add(folder);
    return existsSync(target);
  }

  private fileName({ volumeOffset, fileSystem, address, extension }: FileRecord): string {
    const volume = namesVolume(this.summary, fileSystem) ? `-${volumeOffset / 512}-${fileSystem}` : '';
    const safeExtension = [...(extension ?? '')]
      .slice(0, EXTENSION_LENGTH)
      .join('')
      .replace(/[^\p{L}\p{N}_+~-]/gu, '_');
    const name = `${this.imageName}${volume}-${address}${safeExtension === '' ? '' : `.${safeExtension}`}`;
    if (Buffer.byteLength(name) <= NAME_BYTES) return name;
    // Only a member deep in containers has so long an address.
    return `${this.imageName}${volume}-${createHash('sha256').update(address).digest('hex').slice(0, 32)}`;
  }
}
