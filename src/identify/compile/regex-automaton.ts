import { Accepts } from '../builtin/codes.js';
import type { Pattern } from './regex-parser.js';

const NEWLINE = 10;

/** A node of the nondeterministic automaton. One with no condition is passed freely. */
interface Node {
  members?: Set<number>;
  needs?: 'lineStart' | 'lineEnd';
  next: number[];
}

const FINAL = 0;
const MOST_PLACES = 8;

/** Thompson's construction, built backwards: returns the node that matches `pattern` and goes on to `next`. */
function addNodes(nodes: Node[], pattern: Pattern, next: number): number {
  const add = (node: Node): number => nodes.push(node) - 1;
  switch (pattern.type) {
    case 'bytes':
      return add({ members: pattern.members, next: [next] });
    case 'lineStart':
    case 'lineEnd':
      return add({ needs: pattern.type, next: [next] });
    case 'sequence':
      return pattern.parts.reduceRight((rest, part) => addNodes(nodes, part, rest), next);
    case 'choice':
      return add({ next: pattern.parts.map((part) => addNodes(nodes, part, next)) });
    case 'repeat': {
      let rest = next;
      if (pattern.most === Infinity) {
        rest = add({ next: [next] });
        nodes[rest].next.push(addNodes(nodes, pattern.part, rest));
      } else {
        for (let count = pattern.least; count < pattern.most; count++) {
          rest = add({ next: [next, addNodes(nodes, pattern.part, rest)] });
        }
      }
      for (let count = 0; count < pattern.least; count++) rest = addNodes(nodes, pattern.part, rest);
      return rest;
    }
  }
}

/** The nodes that wait for input, of those reached without any. */
function closure(nodes: Node[], from: number[], lineStart: boolean, lineEnd: boolean): number[] {
  const reached = new Set(from);
  const waiting: number[] = [];
  for (const index of reached) {
    const { members, needs, next } = nodes[index];
    if (index === FINAL || members || (needs === 'lineEnd' && !lineEnd)) waiting.push(index);
    else if (needs !== 'lineStart' || lineStart) for (const target of next) reached.add(target);
  }
  return waiting.sort((a, b) => a - b);
}

/** Bytes that the pattern never tells apart share a column. Returns each byte's column, and a byte of each column. */
function columnsOf(nodes: Node[]): { columns: number[]; examples: number[] } {
  const sets = [new Set([NEWLINE]), ...new Set(nodes.flatMap((node) => node.members ?? []))];
  const keys = Array.from({ length: 256 }, (_, byte) => sets.map((set) => Number(set.has(byte))).join(''));
  const distinct = [...new Set(keys)];
  return { columns: keys.map((key) => distinct.indexOf(key)), examples: distinct.map((key) => keys.indexOf(key)) };
}

/** Which bytes can stand at each of the places that every match has, and then the count of those places. */
function placesOf(rows: number[], byteCells: number[], firstStates: number[]): number[] {
  const masks = byteCells.map(() => 0);
  let states = new Set(firstStates);
  let count = 0;
  for (; count < MOST_PLACES && [...states].every((state) => rows[state] === Accepts.Never); count++) {
    const next = new Set<number>();
    for (const state of states) {
      byteCells.forEach((cell, byte) => {
        if (rows[state + cell] !== 0) masks[byte] |= 1 << count;
        next.add(rows[state + cell]);
      });
    }
    states = next;
  }
  return [...masks, count];
}

/** The deterministic automaton of a pattern, in the layout that builtin/codes.ts describes. */
export function buildAutomaton(pattern: Pattern): Uint16Array {
  const nodes: Node[] = [{ next: [] }];
  const first = addNodes(nodes, pattern, FINAL);
  const { columns, examples } = columnsOf(nodes);
  const rowCells = examples.length + 1;

  const states: { waiting: number[]; lineStart: boolean }[] = [{ waiting: [], lineStart: false }];
  const rows = new Map<string, number>();
  function rowOf(from: number[], lineStart: boolean): number {
    const waiting = closure(nodes, from, lineStart, false);
    if (waiting.length === 0) return 0;
    const key = `${waiting}${lineStart}`;
    const row = rows.get(key) ?? (states.push({ waiting, lineStart }) - 1) * rowCells;
    if (row + rowCells > 0xffff) throw new Error('a regex of the magic database needs too many states');
    rows.set(key, row);
    return row;
  }

  const firstStates = [rowOf([first], true), rowOf([first], false)];
  const cells: number[] = [];
  for (const { waiting, lineStart } of states) {
    const atLineEnd = closure(nodes, waiting, lineStart, true);
    cells.push(
      waiting.includes(FINAL) ? Accepts.Always : atLineEnd.includes(FINAL) ? Accepts.AtLineEnd : Accepts.Never,
    );
    for (const byte of examples) {
      const moved = (byte === NEWLINE ? atLineEnd : waiting).filter((index) => nodes[index].members?.has(byte));
      cells.push(
        moved.length === 0
          ? 0
          : rowOf(
              moved.flatMap((index) => nodes[index].next),
              byte === NEWLINE,
            ),
      );
    }
  }
  const byteCells = columns.map((column) => column + 1);
  return Uint16Array.from([...byteCells, ...placesOf(cells, byteCells, firstStates), ...firstStates, ...cells]);
}
