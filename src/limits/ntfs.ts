/**
 * Windows formats clusters of up to 2 MiB.
 * @past the boot sector counts as damaged
 */
export const MAX_CLUSTER_SIZE = 2 * 1024 * 1024;

/**
 * MFT records and index blocks are 1 or 4 KiB in practice, and their 16-bit offsets end here.
 * @past the boot sector or the index counts as damaged
 */
export const MAX_RECORD_SIZE = 64 * 1024;

/**
 * NTFS numbers its files in 32 bits, although references have room for 48.
 * @past further records are not read
 */
export const MAX_RECORD_COUNT = 2 ** 32 - 1;

/**
 * Windows stops an attribute list at 256 KiB.
 * @past a warning; the extension records are found without the list
 */
export const MAX_ATTRIBUTE_LIST_SIZE = 4 * 1024 * 1024;

/**
 * More than a list of 256 KiB can name four times over. Every one is held in memory with its file.
 * @past a warning; what the others map is `unreadable`
 */
export const MAX_EXTENSION_RECORDS = 32_768;

/**
 * Each pass over $MFT's attribute list reaches further. One is enough where Windows or ntfs-3g placed the records.
 * @past records that are not mapped by then are reported as lost
 */
export const MAX_MFT_MAPPING_PASSES = 64;

/**
 * Windows stops reparse data at 16 KiB.
 * @past a warning; a file that depends on it is `unreadable`
 */
export const MAX_REPARSE_SIZE = 16 * 1024;

/**
 * Windows compresses in units of at most 64 KiB.
 * @past the file is `unreadable`
 */
export const MAX_COMPRESSION_UNIT = 1024 * 1024;

/**
 * A directory's names are held in memory to hide duplicates, at about 100 bytes each.
 * @past a warning; the other files come back as orphans
 */
export const MAX_DIRECTORY_NAMES = 16_000_000;

/**
 * One bit an index block: room for 32 GiB of index.
 * @past a warning; live names are rebuilt from the files' records
 */
export const MAX_INDEX_BITMAP_SIZE = 1024 * 1024;

/**
 * The end of a volume that is searched for the backup boot sector. A partition may be a little longer than NTFS.
 * @past the MFT's own records stand in for the boot sector
 */
export const BACKUP_SEARCH_BYTES = 1024 * 1024;

/**
 * With no boot sector or backup, this much is searched for the MFT at a third and at half of the volume.
 * @past unless the MFT is in another usual place, the volume is not read
 */
export const MFT_SEARCH_BYTES = 128 * 1024;
