/** The releases of V8 on which this was tried while compilations ran: those of Node.js 20 to 24. */
const TRIED_V8 = /^1[1-3]\./;
/** By then the threads are up. A changed flag voids the cache from which Node.js starts them. */
const AFTER_MILLISECONDS = 200;

/**
 * Every thread optimises the same code, which takes a quarter of a short run, and less inlining spares a third of that.
 * It affects the whole process, so it is for the command and not the library.
 *
 * Only this flag is safe to change, since a compilation takes it as a mere budget. V8 checks --max-inlined-bytecode-size
 * twice, and aborts if that changes in between.
 */
export function lowerInliningBudget(): void {
  if (!TRIED_V8.test(process.versions.v8)) return;
  const lower = (): void =>
    process.getBuiltinModule('node:v8').setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  setTimeout(lower, AFTER_MILLISECONDS).unref();
}
