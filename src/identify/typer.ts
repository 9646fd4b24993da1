import { SorterError } from '../base/errors.js';

export interface Identity {
  description: string;
  mime: string;
}

export type Answer = Identity | Promise<Identity>;

/** Says what libmagic says of a buffer. An engine is a typer plus what needs a file: see file-engine.ts. */
export interface Typer {
  readonly version: string;
  /** Room for a head and a tail, from which the typer need not copy them again. */
  readonly room?: Buffer;
  type(bytes: Buffer): Answer;
}

/** Goes on from an answer, without a promise unless it is one. */
export function after(answer: Answer, next: (identity: Identity) => Answer): Answer {
  return answer instanceof Promise ? answer.then(next) : next(answer);
}

/** Depends on the bytes alone, unlike a time limit. */
export class TooIntricate extends SorterError {
  constructor() {
    super('limit', 'the content nests or repeats its structures past the limit');
  }
}
