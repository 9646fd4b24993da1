import { writeSync } from 'node:fs';
import { errnoOf, systemError } from '../base/errors.js';
import { escapeText } from '../base/escape.js';
import type { Warn } from '../base/warning.js';

export const STDOUT = 1;
const STDERR = 2;
const FLUSH_AT = 64 * 1024;
const READER_GONE = new Set(['EPIPE', 'ECONNRESET']);
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Ends the command with nothing more to say: after --help, or when the reader of its output has gone. */
export class EarlyExit extends Error {
  constructor(readonly status: number) {
    super('early exit');
  }
}

export function writeFailure(error: unknown): Error {
  if (READER_GONE.has(errnoOf(error) ?? '')) return new EarlyExit(0);
  return systemError('output', 'write to standard output', error);
}

// Blocking is the back-pressure: while a slow reader holds this up, nothing more is produced.
function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (errnoOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

/** Buffered standard output. Call `flush` at the end. */
export class Output {
  private pending = '';

  text(text: string): void {
    this.pending += text;
    if (this.pending.length >= FLUSH_AT) this.flush();
  }

  bytes(bytes: Uint8Array): void {
    this.flush();
    this.write(bytes);
  }

  flush(): void {
    const text = this.pending;
    this.pending = '';
    if (text !== '') this.write(Buffer.from(text));
  }

  private write(bytes: Uint8Array): void {
    try {
      writeAll(STDOUT, bytes);
    } catch (error) {
      throw writeFailure(error);
    }
  }
}

export function print(text: string): void {
  new Output().bytes(Buffer.from(text));
}

/** Writes to standard error as it is. */
export function printStatus(text: string): void {
  try {
    writeAll(STDERR, Buffer.from(text));
  } catch {
    // There is nowhere left to say so.
  }
}

/** One line on standard error. Names from evidence in it are escaped. */
export function printDiagnostic(message: string): void {
  printStatus(`sorter: ${escapeText(message)}\n`);
}

/** Prints each warning once, and gives the exit status that they call for. */
export class WarningPrinter {
  private readonly printed = new Set<string>();
  private damaged = false;

  readonly warn: Warn = ({ message, damage }) => {
    this.damaged ||= damage;
    if (this.printed.has(message)) return;
    this.printed.add(message);
    printDiagnostic(`warning: ${message}`);
  };

  get exitStatus(): number {
    return this.damaged ? 2 : 0;
  }
}
