/** The likely fix for a word that is not known. */

const LISTED_CHOICES = 40;
const LONGEST_WORD = 64;

/** What people write who guess, or who know another tool. */
const SYNONYMS: ReadonlyMap<string, string[]> = new Map(
  Object.entries({
    when: ['if', 'match', 'filter', 'filters', 'condition', 'conditions', 'where'],
    do: ['then', 'action', 'actions'],
    enabled: ['disabled', 'disable', 'active'],
    all: ['and'],
    any: ['or'],
    not: ['none'],
    name: ['filename', 'id'],
    path: ['folder', 'directory', 'dir', 'dest', 'to'],
    extension: ['ext', 'suffix'],
    mime: ['mimetype', 'type'],
    content: ['contains', 'text', 'filecontent', 'keyword', 'keywords', 'regex'],
    modified: ['mtime', 'lastmodified'],
    accessed: ['atime'],
    changed: ['ctime'],
    created: ['crtime', 'birth'],
    export: ['copy', 'save'],
    run: ['shell', 'exec', 'command'],
    echo: ['print', 'log'],
    variables: ['vars'],
    offset: ['at'],
    images: ['photo', 'photos', 'pictures'],
    exec: ['executable', 'executables', 'programs'],
  }),
);

/** Edits, counting two letters swapped as one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, index) => index)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

function bare(word: string): string {
  return word
    .slice(0, LONGEST_WORD)
    .toLowerCase()
    .replace(/[\s_-]/g, '');
}

export function likelyFix(word: string, choices: readonly string[]): string {
  const given = bare(word);
  let best = choices.find((choice) => SYNONYMS.get(choice)?.includes(given));
  let least = best === undefined ? Math.min(2, Math.ceil(given.length / 3)) + 1 : 0;
  for (const choice of choices) {
    const edits = distance(given, bare(choice));
    if (edits < least) [best, least] = [choice, edits];
  }
  if (best !== undefined) return `did you mean "${best}"?`;
  const beforeColon = choices.find((choice) => word.startsWith(`${choice}:`));
  if (beforeColon !== undefined) return `put a space after "${beforeColon}:"`;
  if (choices.length === 0) return 'there is none';
  return `use ${choices.slice(0, LISTED_CHOICES).join(', ')}${choices.length > LISTED_CHOICES ? '…' : ''}`;
}
