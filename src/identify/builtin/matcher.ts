import { endianness } from 'node:os';
import { SorterError } from '../../base/errors.js';
import { instantiate, newMemory, readBuilt } from '../../base/webassembly.js';
import * as limits from '../../limits/identify.js';
import { type Identity, TooIntricate } from '../typer.js';
import { DATABASE_AT, type Flag, Joint, type Json, Kind, type Printed } from './codes.js';
import { hasDerValue } from './der.js';
import { Wording } from './wording.js';

/** The build writes it. The path holds from src/ and from dist/. */
export const DATABASE_FILE = new URL('../../../dist/identify/magic.bin', import.meta.url);

const FILE_BYTES = limits.HEAD_BYTES + limits.TAIL_BYTES;
/** UTF-8 takes at most twice the bytes of any other encoding. */
const TEXT_BYTES = 2 * limits.ENCODING_BYTES;
/** Scans read a little past their end. It also aligns what follows. */
const MARGIN = 256;
const JOINTS = { [Joint.None]: '', [Joint.Space]: ' ', [Joint.Separator]: '\n- ' };

/** The exports of wasm/magic. Bytes are given by their address in its memory. */
interface Kernel {
  classesOf(at: number, length: number): number;
  judgeJson(at: number, length: number): Json;
  isCsv(at: number, length: number): boolean;
  surveyText(at: number, length: number): void;
  measureLines(at: number, length: number, classes: number): number;
  run(at: number, length: number, isSurveyed: boolean, pass: Flag, isText: boolean): number;
  workDone(): number;
}

/** The WebAssembly that runs the database's rules. Its memory holds the database, one file and one converted text. */
export class Matcher {
  readonly kernel: Kernel;
  readonly fileAt: number;
  /** The memory from `fileAt` on. */
  readonly fileRoom: Buffer;
  private readonly textAt: number;
  private readonly memory: Buffer;
  private readonly wordings = new Map<number, Wording>();
  private description = '';

  constructor(database: Buffer = readBuilt(DATABASE_FILE)) {
    if (endianness() !== 'LE') {
      throw new SorterError('unsupported', 'the builtin engine needs a little-endian host: use --engine libmagic');
    }
    this.textAt = DATABASE_AT + Math.ceil(database.length / MARGIN) * MARGIN;
    this.fileAt = this.textAt + TEXT_BYTES + MARGIN;
    const memory = newMemory(this.fileAt + FILE_BYTES + MARGIN);
    this.memory = Buffer.from(memory.buffer);
    this.fileRoom = this.memory.subarray(this.fileAt, this.fileAt + FILE_BYTES);
    this.memory.set(database, DATABASE_AT);
    this.kernel = instantiate('magic', memory, {
      ...limits,
      say: this.say.bind(this),
      hasDerValue: (rule: number, start: number, end: number) =>
        hasDerValue(this.wordingOf(rule).text, this.memory.subarray(start, end)),
      giveUp(): never {
        throw new TooIntricate();
      },
    });
  }

  /** Copies it to `fileAt`. */
  placeFile(bytes: Buffer): void {
    const { fileRoom } = this;
    if (bytes.byteOffset !== this.fileAt || bytes.buffer !== fileRoom.buffer) fileRoom.set(bytes);
  }

  placeText(utf8: Buffer): number {
    this.memory.set(utf8, this.textAt);
    return this.textAt;
  }

  /** `pass` is Flag.BinaryTest or Flag.TextTest. Either part of the answer is empty where no rule gave it. */
  run(at: number, length: number, isSurveyed: boolean, pass: Flag, isText: boolean): Identity {
    this.description = '';
    const mimeRule = this.kernel.run(at, length, isSurveyed, pass, isText);
    return { description: this.description, mime: mimeRule === 0 ? '' : this.wordingOf(mimeRule).mime };
  }

  private say(position: number, rule: number, joint: Joint, printed: Printed, first: number, second: number): number {
    const { description } = this;
    const wording = rule === 0 ? null : this.wordingOf(rule);
    const message = wording?.say(this.memory, printed, first, second) ?? '';
    // libmagic sets a named entry apart after its message, not before.
    const added = wording?.kind === Kind.Name ? message + JOINTS[joint] : JOINTS[joint] + message;
    this.description =
      position === description.length
        ? description + added
        : description.slice(0, position) + added + description.slice(position);
    if (this.description.length > limits.DESCRIPTION_LENGTH) throw new TooIntricate();
    return this.description.length;
  }

  private wordingOf(rule: number): Wording {
    let wording = this.wordings.get(rule);
    if (wording === undefined) {
      wording = new Wording(this.memory, rule);
      this.wordings.set(rule, wording);
    }
    return wording;
  }
}
