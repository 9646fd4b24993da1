import { expected, type SorterError } from '../base/errors.js';
import { rawByte } from '../base/escape.js';
import type { Warn } from '../base/warning.js';
import { MAX_DIRECTORY_DEPTH, MAX_LISTINGS_OF_DELETED_DIRECTORY, MAX_PATH_LENGTH } from '../limits/sort.js';
import type { FileSystem, Metadata, Name } from './model.js';

/** A name, as a walk meets it. */
export interface Entry {
  name: Name;
  /** Null where it is gone, or unreadable. */
  metadata: Metadata | null;
  /** Why a live name's metadata could not be read. */
  failure: SorterError | null;
  parent: Directory;
}

export interface Directory {
  address: number;
  /** From where the walk began: empty there, else with a trailing slash. */
  path: string;
  depth: number;
  deleted: boolean;
  /** Whether it is `$OrphanFiles` or lies under it. */
  orphan: boolean;
}

export interface TreeOptions {
  recursive: boolean;
  /** A directory's names. This is where the virtual ones come in. */
  namesOf(directory: Metadata): Iterable<Name>;
  resolve(name: Name): Metadata | null;
  warn: Warn;
}

export function isDot(name: Name): boolean {
  return name.text === '.' || name.text === '..';
}

export function isDirectory(metadata: Metadata | null): boolean {
  return metadata?.kind === 'directory' || metadata?.kind === 'virtual-directory';
}

/** A deleted name whose metadata now describes another file. */
export function isReallocated({ name, metadata }: Entry): boolean {
  return !name.allocated && metadata?.allocated === true;
}

/** A slash that a tampered name holds must not read as a separator. */
export function pathSegment(text: string): string {
  return text.includes('/') ? text.replaceAll('/', rawByte(0x2f)) : text;
}

export function pathOf(entry: Entry): string {
  return entry.parent.path + pathSegment(entry.name.text);
}

function leadsToDirectory(entry: Entry): boolean {
  const { kind } = entry.name;
  const mayBeDirectory = kind === 'directory' || kind === 'virtual-directory' || kind === 'unknown';
  // A live name's own kind is only a hint. A deleted name's is the one sign that its metadata is still the same file's.
  const fits = mayBeDirectory || entry.name.allocated;
  return fits && isDirectory(entry.metadata) && !isDot(entry.name) && !isReallocated(entry);
}

/** Depth first, in listing order. It keeps its own stack, since evidence decides the depth. */
export function* walkTree(fs: FileSystem, top: Metadata, options: TreeOptions): Generator<Entry> {
  const stack: { metadata: Metadata; directory: Directory; names: Iterator<Name> }[] = [];
  const ancestors = new Set<number>();
  const listings = new Map<number, number>();

  const enter = (metadata: Metadata, path: string, parent?: Directory): void => {
    const { address } = metadata;
    const orphan = parent?.orphan === true || address === fs.orphanAddress;
    const directory = { address, path, depth: stack.length, deleted: !metadata.allocated, orphan };
    stack.push({ metadata, directory, names: guardedNames(metadata, directory, options) });
    ancestors.add(address);
    listings.set(address, (listings.get(address) ?? 0) + 1);
  };

  const refusal = ({ address, allocated }: Metadata, path: string): string | null => {
    if (ancestors.has(address)) return 'it contains itself';
    if (stack.length > MAX_DIRECTORY_DEPTH) return `it lies more than ${MAX_DIRECTORY_DEPTH} levels deep`;
    if (path.length > MAX_PATH_LENGTH) return `its path has more than ${MAX_PATH_LENGTH} characters`;
    const allowed = allocated ? 1 : MAX_LISTINGS_OF_DELETED_DIRECTORY;
    return (listings.get(address) ?? 0) >= allowed ? 'it was already listed under another name' : null;
  };

  enter(top, '');
  while (stack.length > 0) {
    const { directory, names } = stack[stack.length - 1];
    const next = names.next();
    if (next.done) {
      ancestors.delete(directory.address);
      stack.pop();
      continue;
    }
    const name = next.value;
    // A live `.` or `..` is a directory that is open already, and reading it again would cost as much as a file.
    const open =
      name.allocated && !directory.deleted && isDot(name) ? stack[stack.length - name.text.length] : undefined;
    const isOpen = open?.metadata.address === name.address && open.metadata.allocated;
    const entry = isOpen
      ? { name, metadata: open.metadata, failure: null, parent: directory }
      : entryFor(name, directory, options);
    yield entry;
    if (!options.recursive || entry.metadata === null || !leadsToDirectory(entry)) continue;
    const path = pathOf(entry);
    const reason = refusal(entry.metadata, path);
    if (reason === null) enter(entry.metadata, `${path}/`, directory);
    else if (entry.name.allocated) {
      options.warn({ message: `directory ${path} is not entered: ${reason}`, damage: true });
    }
  }
}

function* guardedNames(metadata: Metadata, directory: Directory, options: TreeOptions): Generator<Name> {
  try {
    yield* options.namesOf(metadata);
  } catch (error) {
    const { message } = expected(error);
    if (directory.deleted) return;
    options.warn({ message: `directory /${directory.path} cannot be read to its end: ${message}`, damage: true });
  }
}

function entryFor(listed: Name, parent: Directory, options: TreeOptions): Entry {
  const name = parent.deleted && listed.allocated ? { ...listed, allocated: false } : listed;
  const entry: Entry = { name, metadata: null, failure: null, parent };
  try {
    entry.metadata = options.resolve(name);
  } catch (error) {
    const failure = expected(error);
    if (name.allocated && !isDot(name)) {
      entry.failure = failure;
      options.warn({ message: `${pathOf(entry)}: ${failure.message}`, damage: true });
    }
  }
  return entry;
}
