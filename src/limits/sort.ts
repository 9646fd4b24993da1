/** Bounds of the walk and the sort. */

/**
 * Directories nested deeper than this are not entered. Windows paths end at 32,767 characters, and Linux's at 4,096.
 * @past the directory is not entered; a warning, and exit status 2
 */
export const MAX_DIRECTORY_DEPTH = 16_384;

/**
 * Characters in a directory's path, which every record under it repeats. Twice what Windows allows.
 * @past the directory is not entered; a warning, and exit status 2
 */
export const MAX_PATH_LENGTH = 65_536;

/**
 * Several deleted names may lead to one deleted directory. Unbounded, a chain of those lists exponentially.
 * @past further names are listed, but not entered
 */
export const MAX_LISTINGS_OF_DELETED_DIRECTORY = 8;

/**
 * A file with more bytes of holes than this, and than its volume has bytes, is typed but not hashed or saved. A size
 * field costs nothing to forge, and a terabyte of zeros takes half an hour.
 * @past the file's note and a warning say so
 */
export const MAX_HASHED_HOLES = 16 * 2 ** 30;

/**
 * Beyond its own size, a volume's files may have this many bytes of holes hashed, in about two minutes.
 * @past later sparse files are typed, but not hashed or saved; their notes say so
 */
export const VOLUME_ALLOWANCE = 64 * 2 ** 30;

/**
 * The ceiling on those holes, since an E01 file may lie about the volume's size too.
 * @past later sparse files are typed, but not hashed or saved; their notes say so
 */
export const MAX_VOLUME_HOLES = 2 ** 40;

/**
 * Holes up to this size in a file are hashed in any case.
 * @past the file is held to the two limits above
 */
export const FREE_HOLE_BYTES = 64 * 1024;

/**
 * How many times over a volume's files may claim its space. Compression gives 16, and each deleted generation 1.
 * @past once `VOLUME_ALLOWANCE` is used up too, later files are typed, but not hashed or saved
 */
export const MAX_VOLUME_READS = 64;

/**
 * A volume's directories and maps together may come to these bytes, and this many times its size. Live ones never
 * overlap, and they are a small part of it.
 * @past further directories are not listed, and files that need a long map are `unreadable`; exit status 2
 */
export const FREE_SHARED_BYTES = 64 * 2 ** 20;
export const MAX_SHARING = 4;

/**
 * Warnings past this many are counted but not kept. A shredded volume can raise millions.
 * @past `warningsOmitted` in `run.json` counts them
 */
export const MAX_WARNINGS = 1000;

/**
 * Warnings about one volume's structures. Each is remembered, so as not to repeat it.
 * @past one warning says that the rest are not listed
 */
export const MAX_VOLUME_WARNINGS = 1000;

/**
 * Each worker thread costs tens of megabytes.
 * @past a usage error
 */
export const MAX_JOBS = 256;

/**
 * How long a thread may get nowhere with one file before it is replaced. A failing disk takes minutes over a sector.
 * @past the file is `unreadable`; `--stall-timeout` changes the limit
 */
export const STALL_SECONDS = 300;
