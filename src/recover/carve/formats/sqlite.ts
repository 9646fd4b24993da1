import { MAX_PAGES } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';
import type { Format, Found } from '../format.js';

const HEADER = 100;
const INTERIOR = [2, 5];
const LEAF = [10, 13];
/** What is known of a page. */
const [FREE, CHILD, TREE] = [1, 2, 4];
/** The page at this byte is kept for locks, and never written. */
const LOCK_BYTE = 2 ** 30;

/** Marks the pages of the free list, which may hold anything. False unless they are as many as stated. */
function markFreePages(file: Cursor, pageSize: number, pages: Uint8Array): boolean {
  let left = file.u32(36);
  for (let trunk = file.u32(32); trunk !== 0; trunk = file.u32((trunk - 1) * pageSize)) {
    if (trunk >= pages.length || pages[trunk] === FREE) return false;
    const at = (trunk - 1) * pageSize;
    const leaves = file.u32(at + 4);
    if (leaves > pageSize / 4 - 2) return false;
    pages[trunk] = FREE;
    for (let leaf = 0; leaf < leaves; leaf++) pages[file.u32(at + 8 + leaf * 4)] = FREE;
    left -= 1 + leaves;
  }
  return left === 0;
}

/** Whether this is a B-tree page. It marks its children. */
function readTreePage(page: Buffer, header: number, pages: Uint8Array): boolean {
  const isInterior = INTERIOR.includes(page[header]);
  const cells = header + (isInterior ? 12 : 8);
  const end = cells + 2 * page.readUInt16BE(header + 3);
  if ((!isInterior && !LEAF.includes(page[header])) || end > page.length) return false;
  const children = isInterior ? [page.readUInt32BE(header + 8)] : [];
  for (let at = cells; at < end; at += 2) {
    const cell = page.readUInt16BE(at);
    if (cell < end || cell + (isInterior ? 4 : 1) > page.length) return false;
    if (isInterior) children.push(page.readUInt32BE(cell));
  }
  if (children.some((child) => child < 2 || child >= pages.length)) return false;
  for (const child of children) pages[child] |= CHILD;
  return true;
}

/** The header states the number of pages. Each must be free, of a B-tree, an overflow page or a pointer map. */
function walk(file: Cursor): Found | null {
  const pageSize = file.u16(16) === 1 ? 65_536 : file.u16(16);
  const count = file.u32(28);
  if (pageSize < 512 || (pageSize & (pageSize - 1)) !== 0 || !file.is(21, '\x40\x20\x20')) return null;
  // Versions before 3.7 did not keep the count, and show it by leaving the two change counters unequal.
  if (count === 0 || count > MAX_PAGES || file.u32(24) !== file.u32(92)) return null;
  const mapSpan = file.u32(52) === 0 ? 0 : Math.floor((pageSize - file.u8(20)) / 5) + 1;
  file.charge(count);
  const pages = new Uint8Array(count + 1);
  const hasFreeList = file.reach(count * pageSize) === count * pageSize && markFreePages(file, pageSize, pages);
  let number = 1;
  for (; number <= count; number++) {
    const at = (number - 1) * pageSize;
    if (pages[number] & FREE || at === LOCK_BYTE || (mapSpan > 0 && (number - 2) % mapSpan === 0)) continue;
    const page = file.view(at, pageSize);
    if (readTreePage(page, number === 1 ? HEADER : 0, pages)) {
      pages[number] |= TREE;
      if (number > 1) file.keep(at + pageSize, 'sqlite');
    } else if (number === 1 || pages[number] & CHILD || page.readUInt32BE(0) > count) return null;
  }
  if (!hasFreeList || pages.some((page) => page & CHILD && !(page & TREE))) return null;
  const checked = 'each of its pages is of a valid kind, and its B-trees and free list hold together';
  return { length: count * pageSize, extension: 'sqlite', proof: 'structure', checked };
}

export const sqlite: Format = { name: 'SQLite', signatures: ['SQLite format 3\0'], walk };
