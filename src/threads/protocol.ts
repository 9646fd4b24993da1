/** The messages between the main thread and a worker. */
import { type ErrorCode, messageOf, SorterError } from '../base/errors.js';
import type { EvidenceLocation } from '../fs/location.js';

export interface Call {
  id: number;
  method: string;
  args: unknown[];
}

/** Structured cloning would drop an error's class and code. */
export interface Failure {
  code: ErrorCode | null;
  message: string;
  stack: string | undefined;
}

export type WorkerMessage =
  | { kind: 'result'; id: number; value: unknown }
  | { kind: 'failure'; id: number; failure: Failure }
  /** The worker is blocked until the main thread has read from the caller's own source. */
  | { kind: 'read'; position: number; length: number };

/** Where the main thread leaves bytes for a worker. */
export interface Mailbox {
  /** One cell: WAITING, or the count of bytes, or FAILED less the length of an error message in `bytes`. */
  state: Int32Array;
  bytes: Uint8Array;
}

export const WAITING = -1;
export const FAILED = -2;

export type WorkerSource = EvidenceLocation | { size: number; mailbox: Mailbox };

/** The first message to a worker. */
export interface Greeting {
  source: WorkerSource;
  /** One shared cell, which is set when the worker should end. */
  mustEnd: Int32Array;
}

export function toFailure(error: unknown): Failure {
  const code = error instanceof SorterError ? error.code : null;
  return { code, message: messageOf(error), stack: error instanceof Error ? error.stack : undefined };
}

export function fromFailure({ code, message, stack }: Failure): Error {
  return Object.assign(code === null ? new Error(message) : new SorterError(code, message), { stack });
}
