/**
 * Bytes of a file that are typed: what `file` itself reads.
 * @past the rest is hashed, but does not decide the type
 */
export const HEAD_BYTES = 7 << 20;

/**
 * Bytes from the end of a larger file that are typed too. Trailers (DMG, ZIP, LevelDB) lie within them.
 * @past the rest is hashed, but does not decide the type
 */
export const TAIL_BYTES = 64 << 10;

/**
 * An OLE2 document may keep its directory anywhere, so one up to this size is typed whole.
 * @past it is typed by its two ends
 */
export const OLE_BYTES = 64 << 20;

/**
 * Bytes inflated from a gzip file: the 64 KiB in which text is judged, and the superblocks that lie just past them.
 * @past the rest does not decide the type
 */
export const INFLATED_BYTES = 68 << 10;

/**
 * Bytes inflated where they may be JSON, which is recognised only when whole.
 * @past it is typed as text
 */
export const INFLATED_JSON_BYTES = 1 << 20;

/**
 * Compressed bytes read to get those. Deflate can spend any number of bytes on nothing.
 * @past it is typed by what was inflated so far
 */
export const DEFLATED_BYTES = 2 << 20;

/**
 * Time that libmagic gets for one file. Real files take milliseconds.
 * @past the file's note says that its type could not be found
 */
export const LIBMAGIC_MILLISECONDS = 10_000;

/**
 * Work that the builtin engine spends on one file, in bytes scanned. It ends rules that call themselves twice.
 * @past a shorter head is typed, or else the file's note says that its type could not be found
 */
export const WORK_UNITS = 400_000_000;

/** What one rule costs in those units, before any scanning. */
export const RULE_WORK_UNITS = 200;

/**
 * libmagic's own limits, which the builtin engine shares so that the two agree.
 * @past as in `file`, the rest is not looked at; or else as for `WORK_UNITS`
 */
export const ENCODING_BYTES = 64 << 10;
export const REGEX_BYTES = 8192;
export const USE_DEPTH = 150;
export const INDIRECT_COUNT = 50;
export const JSON_DEPTH = 250;
export const DESCRIPTION_LENGTH = 1 << 20;

/**
 * ELF tables that are read, as in `file`.
 * @past the description lacks their details
 */
export const ELF_SEGMENTS = 2048;
export const ELF_SECTIONS = 32_768;
export const ELF_NOTES = 256;

/**
 * Bytes read of one ELF note area or dynamic section. Enough for ELF_NOTES notes.
 * @past the description lacks their details
 */
export const ELF_AREA_BYTES = 64 << 10;
