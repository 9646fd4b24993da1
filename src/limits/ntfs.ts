/** Windows formats clusters of up to 2 MiB. */
export const MAX_CLUSTER_SIZE = 2 * 1024 * 1024;

/** MFT records and index blocks are 1 or 4 KiB in practice, and their 16-bit offsets end here. */
export const MAX_RECORD_SIZE = 64 * 1024;

/** NTFS numbers its files in 32 bits, although references have room for 48. */
export const MAX_RECORD_COUNT = 2 ** 32 - 1;

/** Windows stops an attribute list at 256 KiB. */
export const MAX_ATTRIBUTE_LIST_SIZE = 4 * 1024 * 1024;

/** More than a list of 256 KiB can name four times over. Every one is held in memory with its file. */
export const MAX_EXTENSION_RECORDS = 32_768;

/** Each pass over $MFT's attribute list reaches further. One is enough where Windows or ntfs-3g placed the records. */
export const MAX_MFT_MAPPING_PASSES = 64;

/** Windows stops reparse data at 16 KiB. */
export const MAX_REPARSE_SIZE = 16 * 1024;

/** Windows compresses in units of at most 64 KiB. */
export const MAX_COMPRESSION_UNIT = 1024 * 1024;

/** A directory's names are held in memory to hide duplicates, at about 100 bytes each. */
export const MAX_DIRECTORY_NAMES = 16_000_000;

/** One bit an index block: room for 32 GiB of index. */
export const MAX_INDEX_BITMAP_SIZE = 1024 * 1024;

/** Warnings are remembered so as not to repeat them. A wrecked MFT must not fill memory with them. */
export const MAX_REMEMBERED_WARNINGS = 10_000;
