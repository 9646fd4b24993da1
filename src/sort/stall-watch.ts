/** A thread's pulse while it is busy with what may rightly take hours, such as rebuilding a hash index. */
export const EXCUSED = -1;

const LOOKS = 10;

/**
 * Calls `onStall` with a thread's slot once its pulse has stood still for `seconds` while `isWorking`. It counts its own
 * looks and not the clock, so a suspended machine is no stall. Returns what ends the watch.
 */
export function watchForStalls(
  pulses: Int32Array,
  seconds: number,
  isWorking: (slot: number) => boolean,
  onStall: (slot: number) => void,
): () => void {
  const last = pulses.slice();
  const stillLooks = new Uint8Array(pulses.length);
  const look = (): void => {
    pulses.forEach((pulse, slot) => {
      const isStill = pulse === last[slot] && pulse !== EXCUSED && isWorking(slot);
      last[slot] = pulse;
      stillLooks[slot] = isStill ? stillLooks[slot] + 1 : 0;
      if (stillLooks[slot] < LOOKS) return;
      stillLooks[slot] = 0;
      onStall(slot);
    });
  };
  const timer = setInterval(look, (seconds * 1000) / LOOKS).unref();
  return () => clearInterval(timer);
}
