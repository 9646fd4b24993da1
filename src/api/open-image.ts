import { Readable } from 'node:stream';
import { SorterError } from '../base/errors.js';
import type { Warn, Warning } from '../base/warning.js';
import type { Volume } from '../fs/discovery.js';
import { onlyVolume } from '../fs/only-volume.js';
import type { BrowseOptions, DirectoryEntry } from '../sort/browsing.js';
import { checkImageOptions, type ImageOptions } from '../sort/options.js';
import { ReaderThread, unwrap } from '../sort/reader-thread.js';
import { warningLog } from '../sort/warning-log.js';
import { locateSource, type Source, sourceWarnings } from '../threads/source.js';
import { checkOptionTypes } from './option-types.js';

export interface OpenImageOptions extends ImageOptions {
  onWarning?: (warning: Warning) => void;
}

export interface WalkOptions extends BrowseOptions {
  signal?: AbortSignal;
}

export interface DiskImage {
  /** The disk's size in bytes. */
  readonly size: number;
  /** What has been found wrong so far. Damage never throws where something can still be read. */
  readonly warnings: readonly Warning[];
  /** Every partition, readable or not, or the one bare file system. */
  volumes(): Promise<Volume[]>;
  /** Takes one of `volumes()`, or a byte offset or type. With no argument, the image must have just one file system. */
  openFileSystem(volume?: { offset?: number; fileSystem?: string | null }): Promise<OpenFileSystem>;
  close(): Promise<void>;
}

export interface OpenFileSystem {
  /** `ntfs`, `fat32`, `ext4`… */
  readonly type: string;
  readonly label: string | null;
  /** Live and deleted names, then orphans, in the order of `fls -r`. */
  walk(options?: WalkOptions): AsyncIterable<DirectoryEntry>;
  /** The content at an entry's or a record's address. The stream fails where the content cannot be read whole. */
  createReadStream(address: string): Readable;
}

/** Opens an image for browsing. Its parsers run in a thread of their own until `close`. */
export async function openImage(source: Source, options: OpenImageOptions = {}): Promise<DiskImage> {
  checkOptionTypes(options);
  checkImageOptions(options);
  const located = locateSource(source, options.imageType);
  const log = { damaged: false, warnings: [], warningsOmitted: 0 };
  const warn = warningLog(log, options.onWarning);
  for (const warning of sourceWarnings(located)) warn(warning);
  const reader = new ReaderThread(located);
  const close = (): Promise<void> => reader.stop(new SorterError('usage', 'the image is closed'));
  const size = await reader.call('size').catch(async (error) => {
    await close();
    throw error;
  });
  return {
    size,
    warnings: log.warnings,
    volumes: async () => unwrap(await reader.call('listVolumes'), warn),
    async openFileSystem({ offset, fileSystem } = {}) {
      const volumes = unwrap(await reader.call('chooseVolumes', { offset, fileSystem: fileSystem ?? undefined }), warn);
      const { timeZone, codePage } = options;
      return fileSystemOver(
        reader,
        unwrap(await reader.call('mount', onlyVolume(volumes), { timeZone, codePage }), warn),
        warn,
      );
    },
    close,
  };
}

function fileSystemOver(
  reader: ReaderThread,
  { handle, type, label }: { handle: number; type: string; label: string | null },
  warn: Warn,
): OpenFileSystem {
  async function* items<Item>(open: () => Promise<number>): AsyncGenerator<Item> {
    for await (const reply of reader.replies<Item>(await open())) {
      const item = unwrap(reply, warn);
      if (item !== null) yield item;
    }
  }
  return {
    type,
    label,
    async *walk({ signal, startAddress, recursive } = {}) {
      for await (const page of items<DirectoryEntry[]>(() =>
        reader.call('listEntries', handle, { startAddress, recursive }),
      )) {
        for (const entry of page) {
          signal?.throwIfAborted();
          yield entry;
        }
      }
    },
    createReadStream: (address) =>
      Readable.from(
        items<Uint8Array>(() => reader.call('readFile', handle, String(address))),
        { objectMode: false },
      ),
  };
}
