import { instantiate, newMemory } from './webassembly.js';

const LANES = 8;
const BLOCK_BYTES = 64;
const STATE_BYTES = 16;
const INITIAL_STATE = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
/** Past the module's own data. */
const STATES_AT = 0x2000;
const BUSY_AT = 0x3000;
const ARENA_AT = 0x4000;
/** The most that one call digests. V8 swaps in optimised code only between calls. */
const STRIDE_BYTES = 1 << 16;

/** The exports of wasm/md5. */
interface Kernel {
  setSine(step: number, sine: number): void;
  /** `lanes` is the address of `count` pairs of addresses: a state, and the bytes to add to it. */
  digest(length: number, lanes: number, count: number): void;
}

/** Content whose pieces lie, one after another, at the start of a room. All but the last are whole blocks. */
export interface Message {
  readonly size: number;
  /** The length of the piece that is there now. */
  readonly pieceLength: number;
  /** Puts the next piece there. False where it fails. */
  advance(): boolean;
  /** Null where the pieces fell short of the size. */
  end(md5: string | null): void;
}

interface Lane {
  message: Message;
  room: number;
  /** The bytes of earlier pieces and of this one. */
  taken: number;
  at: number;
  end: number;
}

/** With the 0x80 and the count of bits that end a message. */
function paddedLength(length: number): number {
  return (length + 8 + BLOCK_BYTES) & -BLOCK_BYTES;
}

/** Digests many messages up to three or four times as fast as one after another, since eight go through a core at once. */
export class Md5Lanes {
  private readonly kernel: Kernel;
  private readonly memory: Buffer;
  private readonly words: Uint32Array;
  private readonly waiting: Lane[] = [];
  private free = ARENA_AT;

  /** `arenaBytes` is how much content can wait, less 128 bytes for each message. */
  constructor(arenaBytes: number) {
    const memory = newMemory(ARENA_AT + arenaBytes);
    this.memory = Buffer.from(memory.buffer);
    this.words = new Uint32Array(memory.buffer);
    this.kernel = instantiate('md5', memory);
    for (let step = 0; step < 64; step++) this.kernel.setSine(step, Math.floor(2 ** 32 * Math.abs(Math.sin(step + 1))));
  }

  /** Where the next message's pieces go. To make it, the messages that wait may be digested. */
  room(length: number): Buffer {
    if (this.free + paddedLength(length) > this.memory.length) this.flush();
    return this.memory.subarray(this.free, this.free + length);
  }

  /** Its first piece, which no later one outgrows, is in the last room given. */
  add(message: Message): void {
    this.waiting.push({ message, room: this.free, taken: 0, at: 0, end: 0 });
    this.free += paddedLength(message.pieceLength);
  }

  /** Ends every message. The largest go first, so that the small ones fill the lanes beside them. */
  flush(): void {
    const queue = this.waiting.splice(0).sort((a, b) => a.message.size - b.message.size);
    const lanes: (Lane | undefined)[] = new Array(LANES).fill(undefined);
    this.free = ARENA_AT;
    for (;;) {
      for (let index = 0; index < LANES; index++) {
        let lane = lanes[index];
        while (lane === undefined ? queue.length > 0 : lane.at === lane.end) {
          lane = lane === undefined ? this.begin(queue.pop() as Lane, index) : this.proceed(lane, index);
        }
        lanes[index] = lane;
      }
      if (!this.digest(lanes)) return;
    }
  }

  /** Goes on until some lane's piece is used up. False where all are idle. */
  private digest(lanes: (Lane | undefined)[]): boolean {
    let length = STRIDE_BYTES;
    let count = 0;
    for (let index = 0; index < LANES; index++) {
      const lane = lanes[index];
      if (lane === undefined) continue;
      length = Math.min(length, lane.end - lane.at);
      this.words[BUSY_AT / 4 + 2 * count] = STATES_AT + index * STATE_BYTES;
      this.words[BUSY_AT / 4 + 2 * count + 1] = lane.at;
      count++;
    }
    if (count === 0) return false;
    this.kernel.digest(length, BUSY_AT, count);
    for (const lane of lanes) if (lane !== undefined) lane.at += length;
    return true;
  }

  private begin(lane: Lane, index: number): Lane {
    this.words.set(INITIAL_STATE, (STATES_AT + index * STATE_BYTES) / 4);
    return this.takePiece(lane);
  }

  /** Undefined once the message has ended. */
  private proceed(lane: Lane, index: number): Lane | undefined {
    const { message, taken } = lane;
    const isWhole = taken === message.size;
    if (!isWhole && message.advance()) {
      if (taken % BLOCK_BYTES !== 0) throw new Error('a piece that is not the last must be whole blocks');
      return this.takePiece(lane);
    }
    const state = STATES_AT + index * STATE_BYTES;
    message.end(isWhole ? this.memory.toString('hex', state, state + STATE_BYTES) : null);
    return undefined;
  }

  private takePiece(lane: Lane): Lane {
    const { pieceLength, size } = lane.message;
    lane.taken += pieceLength;
    lane.at = lane.room;
    lane.end = lane.room + (lane.taken === size ? paddedLength(pieceLength) : pieceLength & -BLOCK_BYTES);
    if (lane.taken === size) {
      const { memory, words } = this;
      memory[lane.room + pieceLength] = 0x80;
      for (let at = lane.room + pieceLength + 1; at < lane.end - 8; at++) memory[at] = 0;
      words[lane.end / 4 - 2] = size * 8;
      words[lane.end / 4 - 1] = size / 2 ** 29;
    }
    return lane;
  }
}
