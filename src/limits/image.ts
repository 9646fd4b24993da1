/** Open segments in one reader. With a reader in each of 64 threads, this stays far below the usual limit of 1,024. */
export const MAX_OPEN_SEGMENTS = 4;

/** Bytes in one read call: Node.js takes the length as a 32-bit integer. */
export const MAX_READ_CALL = 1 << 30;

/**
 * How far past a missing name a file of another size still counts as a segment. Farther off it is `disk.md`.
 * @past the file is not taken for a segment
 */
export const NEAR_SEGMENT_DISTANCE = 4;

/** Bad sectors that each thread remembers for an open file. A failing disk may take seconds to refuse one. */
export const BAD_SECTORS_REMEMBERED = 1024;
