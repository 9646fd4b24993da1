import { closeSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { SorterError, systemError } from '../base/errors.js';
import { escapeText } from '../base/escape.js';
import { MAX_OPEN_SEGMENTS, MAX_READ_CALL } from '../limits/image.js';
import { Salvage } from './device/salvage.js';
import type { Segment } from './model.js';
import type { Reader } from './reader.js';

interface Handle {
  segment: Segment;
  descriptor: number;
  /** Only once a read has failed. */
  salvage?: Salvage;
}

function release({ descriptor, salvage }: Handle): void {
  closeSync(descriptor);
  salvage?.close();
}

/** Reads from any number of files through a few handles, which are opened when first needed. */
export class SegmentFiles {
  /** The most recently used comes last. */
  private readonly handles: Handle[] = [];
  // Handles open late, by when the process may have changed its directory.
  private readonly directory = process.cwd();
  private closed = false;

  /**
   * Copies `length` bytes, which the segment held when it was measured, to `target` at `offset`. A BadRange counts the
   * bytes before `offset` as filled.
   */
  read(segment: Segment, position: number, target: Uint8Array, offset: number, length: number): void {
    const handle = this.handleOf(segment);
    if (handle.salvage?.isNearFault(position, length)) {
      handle.salvage.read(position, target, offset, length);
      return;
    }
    for (let done = 0; done < length; ) {
      let count: number;
      try {
        count = readSync(
          handle.descriptor,
          target,
          offset + done,
          Math.min(length - done, MAX_READ_CALL),
          position + done,
        );
      } catch {
        handle.salvage ??= new Salvage(segment.path, resolve(this.directory, segment.path));
        handle.salvage.read(position + done, target, offset + done, length - done);
        return;
      }
      if (count === 0) {
        const found = `it had ${segment.size} bytes, and now has none at byte ${position + done}`;
        throw new SorterError('io', `${escapeText(segment.path)} shrank while it was being read: ${found}`);
      }
      done += count;
    }
  }

  readerOf(segment: Segment): Reader {
    return {
      size: segment.size,
      read: (target: Uint8Array, position: number): number => {
        const length = Math.max(0, Math.min(target.length, segment.size - position));
        this.read(segment, position, target, 0, length);
        return length;
      },
    };
  }

  close(): void {
    this.closed = true;
    for (const handle of this.handles.splice(0)) release(handle);
  }

  private handleOf(segment: Segment): Handle {
    const latest = this.handles.at(-1);
    if (latest?.segment === segment) return latest;
    const index = this.handles.findIndex((handle) => handle.segment === segment);
    const handle = index < 0 ? { segment, descriptor: this.open(segment) } : this.handles.splice(index, 1)[0];
    this.handles.push(handle);
    return handle;
  }

  private open({ path }: Segment): number {
    if (this.closed) throw new SorterError('usage', `cannot read ${escapeText(path)}: the image has been closed`);
    if (this.handles.length === MAX_OPEN_SEGMENTS) release(this.handles.splice(0, 1)[0]);
    try {
      return openSync(resolve(this.directory, path), 'r');
    } catch (error) {
      throw systemError('io', `open ${escapeText(path)}`, error);
    }
  }
}
