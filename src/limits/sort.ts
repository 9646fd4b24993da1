/** Bounds of the walk and the sort. */

/** Directories nested deeper than this are not entered. Windows paths end at 32,767 characters, and Linux's at 4,096. */
export const MAX_DIRECTORY_DEPTH = 16_384;

/** Several deleted names may lead to one deleted directory. Unbounded, a chain of those lists exponentially. */
export const MAX_LISTINGS_OF_DELETED_DIRECTORY = 8;

/**
 * A file with more bytes of holes than this, and than its volume has bytes, is typed but not hashed or saved.
 * A size field costs nothing to forge, and a terabyte of zeros takes half an hour.
 */
export const MAX_HASHED_HOLES = 16 * 2 ** 30;

/** Warnings past this many are counted but not kept. A shredded volume can raise millions. */
export const MAX_WARNINGS = 1000;

/** Each worker thread costs tens of megabytes. */
export const MAX_JOBS = 256;

/** How long a thread may get nowhere with one file before it is replaced. A failing disk takes minutes over a sector. */
export const STALL_SECONDS = 300;
