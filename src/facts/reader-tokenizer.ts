import { AbstractRandomAccessTokenizer, EndOfStreamError, type INormalizedReadChunkOptions } from 'strtok3';
import { messageOf, SorterError } from '../base/errors.js';
import type { Reader } from '../image/reader.js';
import { MAX_AUDIO_BUFFER, MAX_AUDIO_READS } from '../limits/facts.js';

/** Lets music-metadata read evidence by position, within bounds. */
export class ReaderTokenizer extends AbstractRandomAccessTokenizer {
  readonly fileInfo: { size: number; path: string };
  /** Why a read failed. The parsers pass over some failures in silence. */
  failure: string | undefined;
  private reads = 0;

  constructor(
    private readonly reader: Reader,
    extension: string,
  ) {
    super({ maxBufferSize: MAX_AUDIO_BUFFER });
    this.fileInfo = { size: reader.size, path: `audio.${extension}` };
  }

  protected async readAt(target: Uint8Array, options: INormalizedReadChunkOptions): Promise<number> {
    let count = 0;
    try {
      if (++this.reads > MAX_AUDIO_READS) throw new SorterError('limit', `no end after ${MAX_AUDIO_READS} reads`);
      if (options.position < this.reader.size) {
        count = this.reader.read(target.subarray(0, options.length), options.position);
      }
    } catch (error) {
      this.failure ??= messageOf(error);
      throw error;
    }
    if (count < options.length && !options.mayBeLess) throw new EndOfStreamError();
    return count;
  }
}
