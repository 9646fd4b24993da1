import { type ChildProcess, fork } from 'node:child_process';
import { SorterError } from '../base/errors.js';
import { LIBMAGIC_MILLISECONDS } from '../limits/identify.js';
import { type Identity, TooIntricate, type Typer } from './typer.js';

const CHILD = new URL('../../native/mmmagic-child.cjs', import.meta.url);
/** What mmmagic 0.5 bundles. It has no call that tells. */
const BUNDLED_LIBMAGIC = '5.32';

/** The child's next message, or why there is none. The child keeps the event loop alive only while it is awaited. */
function reply<Message>(child: ChildProcess): Promise<Message | { failure: string }> {
  return new Promise((resolve) => {
    const finish = (message: unknown): void => {
      clearTimeout(timer);
      child.off('message', finish).off('exit', exited).off('error', failed);
      child.channel?.unref();
      resolve(message as Message);
    };
    const exited = (status: number | null, signal: string | null): void =>
      finish({ failure: `its process ended with ${signal ?? `status ${status}`}` });
    const failed = (error: Error): void => finish({ failure: error.message });
    const timer = setTimeout(
      () => finish({ failure: `it did not finish within ${LIBMAGIC_MILLISECONDS} ms` }),
      LIBMAGIC_MILLISECONDS,
    );
    child.on('message', finish).on('exit', exited).on('error', failed);
  });
}

async function startChild(): Promise<{ child: ChildProcess; version: string }> {
  const child = fork(CHILD, [], {
    env: { ...process.env, TZ: 'UTC', LC_ALL: 'C', MAGIC: undefined },
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  // A failure between files shows at the next one.
  child.on('error', () => {}).unref();
  const greeting = await reply<{ version: string }>(child);
  if ('version' in greeting) return { child, version: greeting.version };
  child.kill('SIGKILL');
  throw new SorterError(
    'unsupported',
    'cannot load the mmmagic engine: install it with "npm install mmmagic", which needs a C++ compiler',
  );
}

/** The native libmagic that mmmagic compiles, with its own, older database. */
export async function openMmmagic(): Promise<Typer> {
  const first = await startChild();
  let child = first.child;
  let queue: Promise<unknown> = Promise.resolve();

  async function ask(bytes: Buffer): Promise<Identity> {
    // The addon refuses an empty buffer.
    if (bytes.length === 0) return { description: 'empty', mime: 'application/x-empty' };
    if (child.killed || !child.connected) child = (await startChild()).child;
    child.send(bytes);
    const answer = await reply<Identity>(child);
    if (!('failure' in answer)) return answer;
    child.kill('SIGKILL');
    if (answer.failure.endsWith('exceeded')) throw new TooIntricate();
    throw new SorterError('corrupt', `mmmagic failed on the content: ${answer.failure}`);
  }

  return {
    version: `libmagic ${BUNDLED_LIBMAGIC} (mmmagic ${first.version})`,
    type(bytes: Buffer): Promise<Identity> {
      const copy = Buffer.from(bytes);
      const answer = queue.then(() => ask(copy));
      queue = answer.catch(() => {});
      return answer;
    },
  };
}
