import { createContext, Script } from 'node:vm';
import { errnoOf, messageOf, SorterError } from '../base/errors.js';
import { LIBMAGIC_MILLISECONDS } from '../limits/identify.js';
import { type Answer, type Identity, TooIntricate, type Typer } from './typer.js';
import { LIBMAGIC_VERSION } from './version.js';
import { type Detect, loadLibmagic } from './wasm-libmagic.js';

const MAGIC_NONE = 0;
const MAGIC_MIME_TYPE = 0x10;

// Only a script's timeout can stop WebAssembly in mid-call.
const CALL = new Script('call()');
const context = createContext({ call: undefined });

function withTimeout<Result>(call: () => Result, timeout: number): Result {
  context.call = call;
  try {
    return CALL.runInContext(context, { timeout });
  } finally {
    context.call = undefined;
  }
}

/** libmagic itself, in WebAssembly. It starts at the first file, and again after a failure. */
export class LibmagicTyper implements Typer {
  readonly version = LIBMAGIC_VERSION;
  private running: Detect[] | undefined;
  private starting: Promise<void> | undefined;

  constructor(private readonly milliseconds = LIBMAGIC_MILLISECONDS) {}

  start(): Promise<void> {
    this.starting ??= Promise.all([loadLibmagic(MAGIC_NONE), loadLibmagic(MAGIC_MIME_TYPE)]).then(
      (running) => {
        this.running = running;
      },
      (cause) => {
        this.starting = undefined;
        throw new SorterError('io', `cannot start libmagic: ${messageOf(cause)}`, { cause });
      },
    );
    return this.starting;
  }

  type(bytes: Buffer): Answer {
    if (this.running) return this.ask(this.running, bytes);
    const copy = Buffer.from(bytes);
    return this.start().then(() => this.type(copy));
  }

  private ask(running: Detect[], bytes: Buffer): Identity {
    let answers: (string | null)[];
    try {
      answers = withTimeout(() => running.map((detect) => detect(bytes)), this.milliseconds);
    } catch (cause) {
      // Its memory is in an unknown state.
      this.running = this.starting = undefined;
      if (errnoOf(cause) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') {
        throw new SorterError('limit', `libmagic did not finish within ${this.milliseconds} ms`);
      }
      throw new SorterError('corrupt', `libmagic failed on the content: ${messageOf(cause)}`, { cause });
    }
    const [description, mime] = answers;
    if (!description || !mime) throw new TooIntricate();
    return { description, mime };
  }
}
