/** The tree of a file system with `$OrphanFiles` added: the one listing behind fls, ils and the sort. */
import { SorterError } from '../base/errors.js';
import { NO_TIMES } from '../base/timestamp.js';
import type { Warn } from '../base/warning.js';
import { AddressSet } from './address-set.js';
import type { FileSystem, Metadata, Name } from './model.js';
import { type Entry, isDirectory, isDot, walkTree } from './tree.js';

const ORPHAN_DIRECTORY_NAME = '$OrphanFiles';

export interface WalkOptions {
  /** The address of the directory to begin with. The default is the root. */
  start?: number;
  recursive: boolean;
  /** False spares the search for deleted orphans, which on FAT reads all free space. */
  deletedOrphans?: boolean;
  warn: Warn;
}

/** Like `fs.metadata`, but it knows `$OrphanFiles` and explains a bad address. */
export function metadataAt(fs: FileSystem, address: number): Metadata {
  if (address < fs.firstAddress || address > fs.orphanAddress) {
    const range = `${fs.firstAddress} to ${fs.orphanAddress}`;
    throw new SorterError('usage', `there is no address ${address}: this file system has ${range}`);
  }
  return address === fs.orphanAddress ? virtualDirectory(address, ORPHAN_DIRECTORY_NAME) : fs.metadata(address);
}

export function virtualDirectory(address: number, ownName: string): Metadata {
  return {
    address,
    kind: 'virtual-directory',
    allocated: true,
    used: true,
    size: 0,
    mode: 0,
    uid: 0,
    gid: 0,
    links: 1,
    hardLinks: 1,
    times: NO_TIMES,
    ownName,
    streams: [],
  };
}

export function startingDirectory(fs: FileSystem, address = fs.rootAddress): Metadata {
  const metadata = metadataAt(fs, address);
  if (!isDirectory(metadata)) throw new SorterError('usage', `address ${address} is not a directory`);
  return metadata;
}

export function* walk(fs: FileSystem, options: WalkOptions): Generator<Entry> {
  const top = startingDirectory(fs, options.start);
  const reached = new AddressSet();
  const isWhole = top.address === fs.rootAddress;

  function* namesOf(directory: Metadata): Generator<Name> {
    if (directory.address === fs.orphanAddress) {
      // It is the root's last name, so a whole walk has by now met every other.
      yield* orphanNames(fs, isWhole ? reached : namedAddresses(fs, options.warn), options);
      return;
    }
    try {
      yield* fs.names(directory);
    } finally {
      // Even after a damaged root, which is when orphans matter most.
      if (directory.address === fs.rootAddress) {
        yield { text: ORPHAN_DIRECTORY_NAME, kind: 'virtual-directory', address: fs.orphanAddress, allocated: true };
      }
    }
  }

  const resolve = (name: Name): Metadata | null => {
    if (name.kind === 'virtual-directory' && name.address === fs.orphanAddress) return metadataAt(fs, name.address);
    return name instanceof OrphanName ? fs.metadata(name.address) : fs.resolve(name);
  };

  reached.add(top.address);
  for (const entry of walkTree(fs, top, { ...options, namesOf, resolve })) {
    if (!entry.parent.orphan) markReached(reached, entry);
    yield entry;
  }
}

/** The addresses that have a name somewhere under the root. */
export function namedAddresses(fs: FileSystem, warn: Warn): AddressSet {
  const reached = new AddressSet();
  reached.add(fs.rootAddress);
  for (const entry of realTree(fs, fs.metadata(fs.rootAddress), warn)) markReached(reached, entry);
  return reached;
}

/** A directory that is in `listed` is not listed again. */
function realTree(fs: FileSystem, top: Metadata, warn: Warn, listed = new AddressSet()): Generator<Entry> {
  return walkTree(fs, top, {
    recursive: true,
    namesOf(directory) {
      if (listed.has(directory.address)) return [];
      listed.add(directory.address);
      return fs.names(directory);
    },
    resolve: (name) => fs.resolve(name),
    warn,
  });
}

// A deleted name does not account for live metadata: that belongs to another file, which may have lost its own name.
function markReached(reached: AddressSet, { name, metadata }: Entry): void {
  if (metadata !== null && !isDot(name) && (name.allocated || !metadata.allocated)) reached.add(metadata.address);
}

/** Stands in for a lost directory entry, so there is nothing for the file system to check it against. */
class OrphanName implements Name {
  readonly kind = 'unknown';
  readonly text: string;
  readonly address: number;
  readonly allocated: boolean;

  constructor({ address, allocated, ownName }: Metadata) {
    this.text = ownName || `OrphanFile-${address}`;
    this.address = address;
    this.allocated = allocated;
  }
}

function* orphanCandidates(fs: FileSystem, reached: AddressSet, options: WalkOptions): Generator<Metadata> {
  yield* fs.unreached?.(reached) ?? [];
  if (options.deletedOrphans === false) return;
  const last = fs.orphanAddress - 1;
  yield* fs.scan({ first: fs.firstAddress, last, allocated: false, unallocated: true, unused: false });
}

/** Metadata with no name, less whatever lies inside an orphaned directory and will be listed there. */
function orphanNames(fs: FileSystem, reached: AddressSet, options: WalkOptions): Name[] {
  const names: Name[] = [];
  const inside = new AddressSet();
  // Where each orphan holds the one before it, listing them all anew would take time by the square of their number.
  const listed = new AddressSet();
  for (const metadata of orphanCandidates(fs, reached, options)) {
    if (reached.has(metadata.address) || inside.has(metadata.address)) continue;
    names.push(new OrphanName(metadata));
    if (metadata.kind !== 'directory') continue;
    for (const entry of realTree(fs, metadata, options.warn, listed)) {
      if (entry.name.address !== metadata.address) markReached(inside, entry);
    }
  }
  return names.filter((name) => !inside.has(name.address));
}
