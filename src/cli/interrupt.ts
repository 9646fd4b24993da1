/** Ctrl-C and its kin: the work stops in good order, and then the signal takes its usual course. */
import { constants } from 'node:os';
import { STOP_DEADLINE_MS } from '../limits/interruption.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Node.js undoes what nohup set up before any of our code runs. Only the shell's note of what it started is left. */
const isUnderNohup = /(^|\/)nohup$/.test(process.env._ ?? '');

class Interrupted extends Error {
  constructor(readonly signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
  }
}

/**
 * Runs `work` with a signal that these abort. If one came and the work did not finish, `lastWords` is called and the
 * process dies of it, which is how a shell knows to stop a script too. A second one ends the process at once.
 */
export async function interruptible<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  lastWords: (interruption: Interrupted) => void,
): Promise<Result> {
  const stopper = new AbortController();
  let deadline: NodeJS.Timeout | undefined;
  const stopListening = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const die = (): never => {
    const interruption: Interrupted = stopper.signal.reason;
    lastWords(interruption);
    // Windows cannot raise SIGHUP.
    process.kill(process.pid, process.platform === 'win32' ? 'SIGTERM' : interruption.signal);
    // The first process of a container is deaf to its own signal.
    process.exit(128 + constants.signals[interruption.signal]);
  };
  const interrupt = (name: NodeJS.Signals): void => {
    if (name === 'SIGHUP' && isUnderNohup) return;
    stopListening();
    deadline = setTimeout(die, STOP_DEADLINE_MS);
    stopper.abort(new Interrupted(name));
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(stopper.signal);
  } catch (error) {
    if (stopper.signal.aborted) die();
    throw error;
  } finally {
    clearTimeout(deadline);
    stopListening();
  }
}
