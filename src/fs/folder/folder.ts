/** A folder of the host, in the same model as a parsed file system. Paths hold a byte in each character, as names need not be UTF-8. */
import { accessSync, type BigIntStats, constants, lstatSync, readdirSync, realpathSync, statfsSync } from 'node:fs';
import { decodeByteName } from '../../base/byte-names.js';
import { SorterError, systemError } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import type { FileSystem, Metadata, MetadataScan, Name } from '../model.js';
import { namedAddresses } from '../walk.js';
import { ADDRESS_END, HostAddresses } from './host-addresses.js';
import { hostMetadata, kindOf } from './host-metadata.js';

/** By Linux's statfs type. Their "files" are the kernel's state: some never end, and reading others changes it. */
const KERNEL_FILE_SYSTEMS = new Map([
  [0x9fa0, 'proc'],
  [0x62656572, 'sysfs'],
  [0x64626720, 'debugfs'],
  [0x74726163, 'tracefs'],
  [0x73636673, 'securityfs'],
  [0x27e0eb, 'cgroup'],
  [0x63677270, 'cgroup2'],
  [0xcafe4a11, 'bpf'],
  [0x6e736673, 'nsfs'],
]);

interface HostName extends Name {
  path: string;
  found: BigIntStats | SorterError;
}

function bytesOf(path: string): Buffer {
  return Buffer.from(path, 'latin1');
}

function textOf(path: string): string {
  return decodeByteName(bytesOf(path), 0, path.length);
}

function lookAt(path: string): BigIntStats | SorterError {
  try {
    return lstatSync(bytesOf(path), { bigint: true });
  } catch (error) {
    return systemError('io', 'look at it', error);
  }
}

export class FolderFileSystem implements FileSystem {
  readonly type = 'folder';
  readonly label = null;
  readonly traits = { hashesOrphanDirectory: true };
  readonly blockSize = 4096;
  readonly firstAddress = 0;
  readonly orphanAddress = ADDRESS_END;
  readonly rootAddress: number;
  private readonly root: string;
  private readonly addresses: HostAddresses;
  private isSurveyed = false;

  constructor(
    folder: string,
    private readonly warn: Warn,
  ) {
    try {
      this.root = realpathSync.native(folder, 'latin1');
      accessSync(bytesOf(this.root), constants.R_OK | constants.X_OK);
      const stats = lstatSync(bytesOf(this.root), { bigint: true });
      this.addresses = new HostAddresses(this.root, stats.dev);
      this.rootAddress = this.addresses.assign(this.root, stats);
    } catch (error) {
      throw systemError('io', `open ${folder}`, error);
    }
  }

  metadata(address: number): Metadata {
    if (this.addresses.pathOf(address) === undefined) this.survey();
    const path = this.addresses.pathOf(address);
    if (path === undefined) throw new SorterError('usage', `no file in the folder has the address ${address}`);
    return this.describe(address, path, lookAt(path));
  }

  resolve(name: Name): Metadata {
    const { address, path, found } = name as HostName;
    return this.describe(address, path, found);
  }

  *names(directory: Metadata): Generator<HostName> {
    const path = this.addresses.pathOf(directory.address) ?? this.root;
    const prefix = path.endsWith('/') ? path : `${path}/`;
    for (const name of this.entriesOf(path)) {
      const found = lookAt(prefix + name);
      const stats = found instanceof SorterError ? null : found;
      const address = this.addresses.assign(prefix + name, stats);
      yield {
        text: textOf(name),
        kind: stats === null ? 'unknown' : kindOf(stats),
        address,
        allocated: true,
        path: prefix + name,
        found,
      };
    }
  }

  *scan({ first, last, allocated }: MetadataScan): Generator<Metadata> {
    if (!allocated) return;
    this.survey();
    for (const address of this.addresses.known.filter((known) => known >= first && known <= last)) {
      try {
        yield this.metadata(address);
      } catch (error) {
        // The survey has reported it.
        if (!(error instanceof SorterError)) throw error;
      }
    }
  }

  isAllocated(): boolean {
    return true;
  }

  /** The host cannot look a file up by its address, so every name has to be met first. */
  private survey(): void {
    if (this.isSurveyed) return;
    this.isSurveyed = true;
    namedAddresses(this, ({ message }) => this.warn({ message, damage: false }));
  }

  private describe(address: number, path: string, found: BigIntStats | SorterError): Metadata {
    if (found instanceof SorterError) throw found;
    try {
      if (found.isDirectory()) accessSync(bytesOf(path), constants.R_OK);
      return hostMetadata(address, path, found);
    } catch (error) {
      throw systemError('io', found.isDirectory() ? 'list this folder' : 'read this link', error);
    }
  }

  /** In byte order, which is the same on every host. */
  private entriesOf(path: string): string[] {
    try {
      const kernel =
        process.platform === 'linux' ? KERNEL_FILE_SYSTEMS.get(statfsSync(bytesOf(path)).type >>> 0) : undefined;
      if (kernel === undefined) return readdirSync(bytesOf(path), 'latin1').sort();
      this.warn({
        message: `${textOf(path)} is the kernel's ${kernel} file system, and is not entered`,
        damage: false,
      });
      return [];
    } catch (error) {
      throw systemError('io', 'list it', error);
    }
  }
}
