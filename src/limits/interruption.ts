/** The pace of checkpoints and of the output directory's lock. All are in milliseconds. */

/** How much work a killed run loses. A checkpoint is a few kilobytes, and costs under a millisecond. */
export const CHECKPOINT_MS = 1000;

/** How much work a power cut loses. Linux writes its cache out at this pace anyway, and shorter runs wait for no disk. */
export const SYNC_MS = 30_000;

/** How often a run shows other hosts that it is alive. */
export const HEARTBEAT_MS = 2000;

/**
 * Another host's lock is taken over after this long without a heartbeat. It rides out a stall of the network.
 * @past another run may use the output directory
 */
export const LOCK_LEASE_MS = 20_000;

/**
 * After a signal, the command ends by this time even if a thread is stuck in a read from a failing disk.
 * @past the process ends without waiting
 */
export const STOP_DEADLINE_MS = 3000;
