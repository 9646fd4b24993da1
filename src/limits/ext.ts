/**
 * Linux builds trees at most 5 deep and reads them up to 32.
 * @past the file is `unreadable`
 */
export const MAX_EXTENT_DEPTH = 32;

/**
 * Runs in one file's map, about 250 MB of them. A 100 GB file in 32 KiB fragments has fewer.
 * @past the file is `unreadable` from there on
 */
export const MAX_RUNS = 4_000_000;

/**
 * Names in one directory, all held at once to find duplicates. Without large_dir, ext4 stops near 12 million.
 * @past a warning; the other files come back as orphans
 */
export const MAX_NAMES = 16_000_000;

/**
 * Bad blocks in one directory before the rest is given up: by then its map points at something else.
 * @past a warning; the other files come back as orphans
 */
export const MAX_BAD_DIRECTORY_BLOCKS = 4096;

/**
 * Unreadable groups in a row before a scan gives up. With 4 KiB blocks they would span 8 TiB.
 * @past a warning names the inodes that cannot be found
 */
export const MAX_BAD_GROUPS = 65_536;

/**
 * No link target is longer than the largest block.
 * @past the link is listed without its target
 */
export const MAX_LINK_TARGET = 65_536;

/**
 * The groups in which a copy of the superblock or of the descriptors is looked for. The last starts 6 GiB in.
 * @past later copies are not used
 */
export const SEARCHED_BACKUP_GROUPS: readonly number[] = [1, 3, 5, 7, 9, 25, 27, 49];

/** Group descriptors and bitmaps kept in memory. Bitmaps are 4 KiB as a rule and 64 KiB at most. */
export const CACHED_GROUPS = 65_536;
export const CACHED_BITMAPS = 1024;

/** Inode tables are read in pages, of which 1 to 64 MiB are kept. The most hold 262,144 inodes of the usual size. */
export const PAGE_BYTES = 32 * 1024;
export const FEWEST_PAGES = 32;
export const MOST_PAGES = 2048;

/**
 * Up to this many groups, a scan looks into the inode tables that are marked as never used. Each look is a seek, so a
 * larger volume gets them only if e2fsck has run, which is what marks a used table so.
 * @past deleted inodes in those tables are not looked for
 */
export const MAX_PROBED_GROUPS = 1024;

/**
 * Copies and revoke records of a journal that are indexed, latest first. That is 8 GiB of log, in some 250 MB.
 * @past older ones are not searched, with a warning
 */
export const MAX_JOURNAL_RECORDS = 2_000_000;

/**
 * Deleted files and directories followed through a journal. Each takes about 1 KB until the search ends.
 * @past the rest are not restored, with a warning
 */
export const MAX_JOURNAL_LIVES = 500_000;

/**
 * Linux writes a changed page within 35 seconds by default. After this long, a write is taken to be on the disk.
 * @past a restored file may be `intact`; within it, it is `guessed`
 */
export const WRITEBACK_SECONDS = 60;

/**
 * A restored file up to this size is read whole for signs of a late change. Larger ones are only sampled.
 * @past a change between the samples is not noticed
 */
export const MAX_INSPECTED_BYTES = 256 * 1024;
