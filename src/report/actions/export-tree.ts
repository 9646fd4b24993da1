/**
 * Finds each export its place: the first of `name`, `name (2)`, `name (3)`… that is free or holds the same content, with
 * case ignored on every host. That depends only on what is on the disk, so a resumed run needs no state of its own.
 */
import { lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHED_EXPORT_FOLDERS } from '../../limits/actions.js';
import { type Content, fingerprintOf, outlineOf } from './content.js';
import type { Destination } from './destination.js';
import { folded, safeName } from './safe-name.js';

/** Exports of an interrupted run that are missing from its log. A folder's path ends in a slash. */
export interface StrayExports {
  has(path: string): boolean;
  claim(path: string): void;
}

export interface TreeSettings {
  strays?: StrayExports;
  /** The output directory's real path. */
  root: string;
  /** Names at the top that the run's other output has or may get. */
  reserved: readonly string[];
  /** Real paths. */
  evidence: readonly string[];
  /** Told of each path just before it is made. A folder's ends in a slash. */
  announce(path: string): void;
  signal: AbortSignal | undefined;
}

/** The files that wanted one name, as far as they have been looked at. Without it, n of them would cost n² steps. */
interface Namesakes {
  next: number;
  /** By outline. They are read only when another file has the same. */
  unread: Map<string, string[]>;
  /** By fingerprint. */
  read: Map<string, string>;
}

interface Folder {
  /** Under the root: empty, or ending in a slash. */
  path: string;
  /** By folded name. Null for a name that is not to be touched. */
  names: Map<string, string | null>;
  namesakes: Map<string, Namesakes>;
  /** The name that each wanted subfolder got. */
  subfolders: Map<string, string>;
}

export class ExportTree {
  private readonly folders = new Map<string, Folder>();

  constructor(private readonly settings: TreeSettings) {}

  /** Makes the folders, and gives the path of the last. */
  placeFolder(names: readonly string[]): string {
    return this.folderFor(names).path.slice(0, -1);
  }

  async placeFile(destination: Destination, content: Content): Promise<{ path: string; isIdentical: boolean }> {
    const { name: wanted, remarks } = destination;
    const folder = this.folderFor(destination.folders);
    const key = folded(safeName(wanted, ...remarks));
    const namesakes = folder.namesakes.get(key) ?? { next: 1, unread: new Map(), read: new Map() };
    for (;;) {
      const name = numbered(wanted, remarks, namesakes.next);
      this.removeStray(folder, name);
      const holder = this.holderOf(folder, name);
      if (holder === undefined) {
        const twin = await this.twinOf(content, folder, namesakes);
        if (twin !== undefined) return { path: folder.path + twin, isIdentical: true };
        this.settings.announce(folder.path + name);
        await content.create(this.hostPath(folder, name));
        folder.names.set(folded(name), name);
        return { path: folder.path + name, isIdentical: false };
      }
      folder.namesakes.set(key, namesakes);
      namesakes.next++;
      const stats = holder === null ? undefined : lstatSync(this.hostPath(folder, holder), { throwIfNoEntry: false });
      const outline = stats === undefined ? null : outlineOf(stats);
      if (holder === null || outline === null) continue;
      const unread = namesakes.unread.get(outline) ?? [];
      unread.push(holder);
      namesakes.unread.set(outline, unread);
    }
  }

  private async twinOf(content: Content, folder: Folder, { unread, read }: Namesakes): Promise<string | undefined> {
    const names = unread.get(content.outline);
    if (names === undefined) return undefined;
    // A rule's program may have removed an export.
    const isThere = (name: string): boolean =>
      lstatSync(this.hostPath(folder, name), { throwIfNoEntry: false }) !== undefined;
    for (const name of names.splice(0).filter(isThere)) {
      const fingerprint = await fingerprintOf(this.hostPath(folder, name), content.outline, this.settings.signal);
      if (!read.has(fingerprint)) read.set(fingerprint, name);
    }
    const twin = read.get(await content.fingerprint());
    return twin !== undefined && isThere(twin) ? twin : undefined;
  }

  private folderFor(names: readonly string[]): Folder {
    let folder = this.open('');
    for (const wanted of names) {
      const name = folder.subfolders.get(wanted) ?? this.makeSubfolder(folder, wanted);
      folder.subfolders.set(wanted, name);
      folder = this.open(`${folder.path}${name}/`);
    }
    return folder;
  }

  /** Only a real directory is entered: a file or a link of that name is passed over. */
  private makeSubfolder(parent: Folder, wanted: string): string {
    for (let number = 1; ; number++) {
      const name = number === 1 ? safeName(wanted) : safeName(`${safeName(wanted).slice(0, 60)} (${number})`);
      const holder = this.holderOf(parent, name);
      if (holder === undefined) {
        this.settings.announce(`${parent.path}${name}/`);
        mkdirSync(this.hostPath(parent, name));
        parent.names.set(folded(name), name);
        return name;
      }
      if (holder !== null && lstatSync(this.hostPath(parent, holder), { throwIfNoEntry: false })?.isDirectory()) {
        const path = `${parent.path}${holder}/`;
        if (this.settings.strays?.has(path)) this.settings.announce(path);
        return holder;
      }
    }
  }

  private removeStray(folder: Folder, name: string): void {
    const { strays } = this.settings;
    const holder = strays && this.holderOf(folder, name);
    if (!holder || !strays?.has(folder.path + holder)) return;
    if (lstatSync(this.hostPath(folder, holder), { throwIfNoEntry: false })?.isDirectory()) return;
    rmSync(this.hostPath(folder, holder), { force: true });
    folder.names.delete(folded(name));
  }

  /** What has this name: undefined if nothing, null if something that is not to be touched. */
  private holderOf(folder: Folder, name: string): string | null | undefined {
    const holder = folder.names.get(folded(name));
    if (holder === undefined) {
      // Not listed, yet there: a short name on Windows, or something that a program has made since.
      return lstatSync(this.hostPath(folder, name), { throwIfNoEntry: false }) === undefined ? undefined : null;
    }
    return holder !== null && this.settings.evidence.includes(this.hostPath(folder, holder)) ? null : holder;
  }

  private open(path: string): Folder {
    const folder = this.folders.get(path) ?? this.list(path);
    this.folders.delete(path);
    this.folders.set(path, folder);
    if (this.folders.size > CACHED_EXPORT_FOLDERS) this.folders.delete(this.folders.keys().next().value as string);
    return folder;
  }

  private list(path: string): Folder {
    const { root, reserved } = this.settings;
    const names = new Map<string, string | null>();
    for (const name of readdirSync(join(root, path)).sort()) names.set(folded(name), name);
    for (const name of path === '' ? reserved : []) names.set(folded(name), null);
    return { path, names, namesakes: new Map(), subfolders: new Map() };
  }

  private hostPath(folder: Folder, name: string): string {
    return join(this.settings.root, folder.path, name);
  }
}

function numbered(wanted: string, remarks: readonly string[], number: number): string {
  return number === 1 ? safeName(wanted, ...remarks) : safeName(wanted, ...remarks, String(number));
}
