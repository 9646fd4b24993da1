/** Everything that needs a parser. It runs in one thread for each open image. */

import { expected } from '../base/errors.js';
import type { Warn, Warning } from '../base/warning.js';
import { ContentLocator } from '../fs/content.js';
import type { Volume, VolumeChoice } from '../fs/discovery.js';
import { type Evidence, type MountOptions, volumeReader } from '../fs/evidence.js';
import { type PlannedVolume, planVolumes, type VolumeRequest } from '../fs/volume-plan.js';
import { startingDirectory } from '../fs/walk.js';
import { MAX_WARNINGS } from '../limits/sort.js';
import { type BrowseOptions, contentChunks, entryPages, type OpenVolume } from './browsing.js';
import type { ListingOptions } from './file-lister.js';
import { listBatches } from './listing.js';

const USAGE_SAMPLES = 256;
const CONTENT_SAMPLES = 16;
const SAMPLE_BYTES = 4096;
const UNREADABLE_SAMPLE = 0xbd;

/** An answer, with the warnings that were raised on the way to it. */
export interface Reply<Value> {
  value: Value;
  warnings: Warning[];
}

export class ReaderService {
  private readonly volumes = new Map<number, OpenVolume>();
  private readonly cursors = new Map<number, Iterator<unknown> | AsyncIterator<unknown>>();
  private nextHandle = 0;
  private warnings: Warning[] = [];

  private readonly warn: Warn = (warning) => {
    const isFirstDamage = (): boolean => warning.damage && !this.warnings.some(({ damage }) => damage);
    if (this.warnings.length <= MAX_WARNINGS || isFirstDamage()) this.warnings.push(warning);
  };

  constructor(private readonly evidence: Evidence) {}

  size(): number {
    return this.evidence.image.size;
  }

  /** Blocks from even steps through the disk, the first and last among them, by which to know it again. */
  sample(): Uint8Array {
    const { image } = this.evidence;
    const samples = new Uint8Array(CONTENT_SAMPLES * SAMPLE_BYTES);
    const lastBlock = Math.ceil(image.size / SAMPLE_BYTES) - 1;
    for (let index = 0; index < CONTENT_SAMPLES && lastBlock >= 0; index++) {
      const sample = samples.subarray(index * SAMPLE_BYTES, (index + 1) * SAMPLE_BYTES);
      try {
        image.read(sample, Math.floor((lastBlock * index) / (CONTENT_SAMPLES - 1)) * SAMPLE_BYTES);
      } catch (error) {
        expected(error);
        sample.fill(UNREADABLE_SAMPLE);
      }
    }
    return samples;
  }

  listVolumes(): Reply<Volume[]> {
    return this.reply(this.evidence.listVolumes(this.warn));
  }

  planVolumes(request: VolumeRequest): Reply<PlannedVolume[]> {
    return this.reply(planVolumes(this.evidence, request, this.warn));
  }

  chooseVolumes(choice: VolumeChoice): Reply<Volume[]> {
    return this.reply(this.evidence.chooseVolumes(choice, this.warn));
  }

  mount(volume: Volume, options: MountOptions): Reply<{ handle: number; type: string; label: string | null }> {
    const fs = this.evidence.mount(volume, options, this.warn);
    const handle = this.nextHandle++;
    this.volumes.set(handle, {
      fs,
      reader: volumeReader(this.evidence.image, volume),
      locator: new ContentLocator(fs),
    });
    return this.reply({ handle, type: fs.type, label: fs.label });
  }

  /** Forgets a volume or a cursor. */
  release(handle: number): void {
    this.volumes.delete(handle);
    this.cursors.delete(handle);
  }

  /** Roughly the bytes in use, from a sample of the allocation map: enough for a progress bar, without a second walk. */
  estimateUsage(handle: number): number {
    const { fs, reader } = this.volume(handle);
    let used = 0;
    try {
      for (let sample = 0.5; sample < USAGE_SAMPLES; sample++) {
        if (fs.isAllocated(Math.floor((reader.size * sample) / USAGE_SAMPLES), 1)) used++;
      }
    } catch (error) {
      expected(error);
    }
    // Whether progress is shown must not change the run's warnings.
    this.warnings = [];
    return Math.round((reader.size * used) / USAGE_SAMPLES);
  }

  listFiles(handle: number, options: ListingOptions): number {
    const { fs, reader } = this.volume(handle);
    if (options.startAddress !== undefined) startingDirectory(fs, options.startAddress);
    return this.open(listBatches(fs, reader, options, this.warn));
  }

  listEntries(handle: number, options: BrowseOptions): number {
    return this.open(entryPages(this.volume(handle), options, this.warn));
  }

  readFile(handle: number, address: string): number {
    return this.open(contentChunks(this.volume(handle), address));
  }

  /** A cursor's next item, or null at its end. */
  async next(cursor: number): Promise<Reply<unknown>> {
    const step = await this.cursors.get(cursor)?.next();
    return this.reply(step === undefined || step.done ? null : step.value);
  }

  private open(iterator: Iterator<unknown> | AsyncIterator<unknown>): number {
    this.cursors.set(this.nextHandle, iterator);
    return this.nextHandle++;
  }

  private volume(handle: number): OpenVolume {
    const volume = this.volumes.get(handle);
    if (volume === undefined) throw new Error(`volume ${handle} is not open`);
    return volume;
  }

  private reply<Value>(value: Value): Reply<Value> {
    return { value, warnings: this.warnings.splice(0) };
  }
}
