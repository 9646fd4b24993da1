// Searches, filters and sorts the chunks of one list. A file is known by its position in the chunks laid end to end.

const HASH = /^[0-9a-f]{8,64}$/;
const PERIOD = /^modified:(\d{4})(?:-(\d\d)(?:-(\d\d)(?:t(\d\d))?)?)?$/;

function termsOf(text) {
  return (text.toLowerCase().match(/"[^"]+"|\S+/g) ?? []).map((term) => term.replace(/^"(.+)"$/, '$1'));
}

/** The seconds that `modified:2024-03` starts and ends at. */
function periodOf(term) {
  const parts = PERIOD.exec(term)?.slice(1).filter(Boolean).map(Number);
  if (parts === undefined) return null;
  const secondsOf = ([year, month = 1, day = 1, hour = 0]) => Date.UTC(year, month - 1, day, hour) / 1000;
  return [secondsOf(parts), secondsOf([...parts.slice(0, -1), parts.at(-1) + 1])];
}

function lowerPaths(chunk) {
  chunk.lowerPaths ??= chunk.columns.path.map((path) => path.toLowerCase());
  return chunk.lowerPaths;
}

function stateText({ mime, category, note, tags = [], undecided = [] }) {
  return [mime, category, note, ...tags, ...undecided].join('\n').toLowerCase();
}

function termTest(chunk, term, prefix) {
  const { types, type, states, state, address, modified } = chunk.columns;
  const period = periodOf(term);
  if (period) return (at) => modified[at] !== null && modified[at] >= period[0] && modified[at] < period[1];
  if (prefix.includes(term)) return () => true;
  const paths = lowerPaths(chunk);
  const inType = types.map((text) => text.toLowerCase().includes(term));
  const inState = states.map((facts) => stateText(facts).includes(term));
  // The prefix ends in a slash, so only a term with one can lie across it and a path.
  const start = term.includes('/') ? prefix : '';
  const details = HASH.test(term) ? chunk.details : undefined;
  return (at) =>
    inType[type[at]] ||
    inState[state[at]] ||
    (start + paths[at]).includes(term) ||
    address[at] === term ||
    details?.[at].includes(term);
}

function stateTest({ deleted, mismatch, alert, doubt, origin, tag = '' }) {
  return (state) =>
    (!deleted || state.deleted) &&
    (!mismatch || state.mismatch) &&
    (!alert || state.known === 'alert') &&
    (!doubt || state.integrity !== 'intact') &&
    (!origin || state.origin === origin) &&
    (!tag.startsWith('rule:') || state.tags?.includes(tag.slice('rule:'.length)));
}

function markTests({ number, states, state }, tag, bits) {
  const isTagged = (at) => bits.has(number[at]) || states[state[at]].tags !== undefined;
  if (tag === 'any') return [isTagged];
  if (tag === 'none') return [(at) => !isTagged(at)];
  if (tag === 'mine') return [(at) => bits.has(number[at])];
  return /^\d$/.test(tag) ? [(at) => (bits.get(number[at]) & (1 << (tag - 1))) !== 0] : [];
}

class FileSet {
  /** `interleaves` says that the chunks come from several lists, whose files are to be merged by number. */
  constructor(chunks, { interleaves, prefix }) {
    this.chunks = chunks;
    this.interleaves = interleaves;
    this.prefix = prefix.toLowerCase();
    this.orders = new Map();
    this.count = 0;
    this.starts = chunks.map((chunk) => {
      this.count += chunk.count;
      return this.count - chunk.count;
    });
  }

  locate(position) {
    const index = this.starts.findLastIndex((start) => start <= position);
    return { chunk: this.chunks[index], at: position - this.starts[index] };
  }

  /** The parts of every chunk that `select` needs for this query. */
  needs({ page: _page, ...query }) {
    if (termsOf(query.q ?? '').some((term) => HASH.test(term))) return ['columns', 'details'];
    return this.interleaves || Object.values(query).some(Boolean) ? ['columns'] : [];
  }

  /** The positions of the files that the query finds, in its order. */
  select(query, bits) {
    if (this.needs(query).length === 0) return this.order('');
    const isFound = new Uint8Array(this.count);
    const terms = termsOf(query.q ?? '');
    this.chunks.forEach((chunk, index) => {
      const { states, state } = chunk.columns;
      const fits = states.map(stateTest(query));
      const tests = [
        ...markTests(chunk.columns, query.tag, bits),
        ...terms.map((term) => termTest(chunk, term, this.prefix)),
      ];
      for (let at = 0; at < chunk.count; at++) {
        let passes = fits[state[at]];
        for (let test = 0; passes && test < tests.length; test++) passes = tests[test](at);
        if (passes) isFound[this.starts[index] + at] = 1;
      }
    });
    const sort = query.sort ?? '';
    const found = this.order(sort.replace('-', '')).filter((position) => isFound[position]);
    return sort.startsWith('-') ? found.reverse() : found;
  }

  order(key) {
    if (!this.orders.has(key)) this.orders.set(key, this.sorted(key));
    return this.orders.get(key);
  }

  column(valuesOf) {
    return [].concat(...this.chunks.map(valuesOf));
  }

  sorted(key) {
    if (key === 'path') {
      const paths = this.column(lowerPaths);
      const compare = (a, b) => (paths[a] < paths[b] ? -1 : paths[a] === paths[b] ? 0 : 1);
      return Uint32Array.from(Array.from(this.order('')).sort(compare));
    }
    if (key === 'type') return this.byNumber(this.typeRanks());
    if (key === 'size' || key === 'modified') return this.byNumber(this.column(({ columns }) => columns[key]));
    const order = new Uint32Array(this.count);
    const numbers = this.interleaves ? this.column(({ columns }) => columns.number) : null;
    for (let position = 0; position < this.count; position++) order[numbers?.[position] ?? position] = position;
    return order;
  }

  typeRanks() {
    const types = [...new Set(this.column(({ columns }) => columns.types.map((type) => type.toLowerCase())))].sort();
    const rankOf = new Map(types.map((type, rank) => [type, rank]));
    return this.column(({ columns }) => {
      const ranks = columns.types.map((type) => rankOf.get(type.toLowerCase()));
      return columns.type.map((index) => ranks[index]);
    });
  }

  /** A stable radix sort of whole numbers, nulls first: several times as fast as a comparator over a million. */
  byNumber(values) {
    const least = values.reduce((low, value) => Math.min(low, value), 0) - 1;
    const keys = new Float64Array(this.count).map((_, at) => (values[at] === null ? 0 : values[at] - least));
    const most = keys.reduce((high, key) => Math.max(high, key), 0);
    let order = this.order('');
    for (let unit = 1; unit <= most; unit *= 0x10000) {
      // Storing into 16 bits drops the fraction and the higher digits.
      const digits = new Uint16Array(keys.map((key) => key / unit));
      const next = new Uint32Array(0x10001);
      for (let at = 0; at < digits.length; at++) next[digits[at] + 1]++;
      for (let digit = 1; digit < next.length; digit++) next[digit] += next[digit - 1];
      const sorted = new Uint32Array(this.count);
      for (let at = 0; at < order.length; at++) sorted[next[digits[order[at]]]++] = order[at];
      order = sorted;
    }
    return order;
  }
}

module.exports = { FileSet };
