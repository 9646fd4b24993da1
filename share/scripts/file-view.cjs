// One file of a chunk, as templates get it. Runs in Node.js for the static pages, and in the browser.
const { countText, sizeText } = require('./format.cjs');

const SKIP_REASONS = {
  empty: 'Empty file',
  small: 'Not examined: below the minimum size',
  link: 'Link',
  sparse: 'Not examined: a hollow system stream',
  'no-content': 'No content to examine',
};
const KNOWN_BADGES = {
  alert: { text: 'alert', tone: 'danger' },
  exclude: { text: 'excluded', tone: 'good' },
  nsrl: { text: 'NSRL', tone: 'good' },
};
const stateViews = new WeakMap();

function thumbnailPath(number) {
  return `html-parts/thumbnails/${Math.floor(number / 1000)}/${number}.webp`;
}

function badgesOf({ known, mismatch, deleted, origin, integrity, skipped, undecided, tags = [] }) {
  return [
    known && KNOWN_BADGES[known],
    mismatch && { text: `${mismatch} mismatch`, tone: mismatch === 'high' ? 'danger' : 'warning' },
    deleted && { text: 'deleted', tone: 'deleted' },
    origin !== 'directory' && { text: origin, tone: 'plain' },
    integrity !== 'intact' && { text: integrity, tone: 'warning' },
    skipped === 'ignored' && { text: 'ignored', tone: 'plain' },
    undecided && { text: 'undecided', tone: 'warning' },
    ...tags.map((text) => ({ text, tone: 'rule' })),
  ].filter(Boolean);
}

function remarksOf({ known, knownBy, mismatch, extension, expected = [], integrity, note, undecided = [] }) {
  const names = expected.map((name) => `.${name}`).join(', ');
  return [
    known === 'alert' && knownBy && `In ${knownBy.join(', ')}`,
    mismatch && `Named .${extension}${names && `, expected ${names}`}`,
    note && (integrity === 'intact' ? `Note: ${note}` : `Content ${integrity}: ${note}`),
    ...undecided,
  ].filter(Boolean);
}

/** Thousands of files share a state, so its part of the view is made once. */
function stateView(state) {
  if (!stateViews.has(state)) {
    const volume = `${state.fileSystem} at sector ${state.volumeOffset / 512}`;
    stateViews.set(state, { badges: badgesOf(state), remarks: remarksOf(state), volume });
  }
  return stateViews.get(state);
}

function parseDetails(line, root = '') {
  const [md5, sha1, sha256, modified, accessed, changed, created, savedAs, linkTarget, exact, done] = line.split('\t');
  const linked = ({ link, ...rest }) => ({ ...rest, href: link && root + link });
  const rules = done ? JSON.parse(done).map(({ name, lines }) => ({ name, lines: lines.map(linked) })) : [];
  return { md5, sha1, sha256, modified, accessed, changed, created, savedAs, linkTarget, exact, rules };
}

function timeText(seconds) {
  return seconds === null ? '' : new Date(seconds * 1000).toISOString().slice(0, -5).replace('T', ' ');
}

/** `details` is the file's line of the details script. Without it, the view's `details` is null. */
function fileView(columns, index, details, { root, prefix, showsVolume, showsCategory }) {
  const state = columns.states[columns.state[index]];
  const { badges, remarks, volume } = stateView(state);
  const number = columns.number[index];
  const path = prefix + columns.path[index];
  const nameAt = path.lastIndexOf('/') + 1;
  const link = columns.link[index];
  return {
    recordNumber: number,
    path,
    folder: path.slice(0, nameAt),
    name: path.slice(nameAt),
    address: columns.address[index],
    volume: showsVolume ? volume : '',
    size: sizeText(columns.size[index]),
    exactSize: countText(columns.size[index]),
    modified: timeText(columns.modified[index]),
    description: columns.types[columns.type[index]] || SKIP_REASONS[state.skipped] || 'No type',
    category: showsCategory ? state.category : '',
    href: link && root + link,
    thumbnail: state.thumbnail === true ? root + thumbnailPath(number) : '',
    placeholder: state.thumbnail === true ? '' : state.thumbnail,
    badges,
    remarks,
    state,
    details: details === undefined ? null : parseDetails(details, root),
  };
}

module.exports = { fileView, parseDetails, thumbnailPath };
