/**
 * Each target's file in targets/, and its share of the cases.
 *
 * A target has the names of its `specimens`, `load(name)`, and `run(loaded, random)`, which throws on a fault and
 * gives REFUSED where the mutant was turned away whole.
 */
export const TARGETS = {
  ewf: ['images', 3],
  split: ['images', 1],
  vhd: ['images', 1],
  volumes: ['volumes', 5],
  ntfs: ['file-systems', 9],
  fat: ['file-systems', 4],
  exfat: ['file-systems', 4],
  ext: ['file-systems', 9],
  journal: ['file-systems', 3],
  wipes: ['wipes', 2],
  codecs: ['codecs', 10],
  carvers: ['carvers', 16],
  blockMaps: ['file-systems', 1],
  containers: ['containers', 9],
  magic: ['magic', 5],
  signatures: ['magic', 8],
  hashLists: ['hash-sets', 3],
  hashIndexes: ['hash-sets', 1],
  sortRules: ['sort-rules', 3],
  yamlRules: ['case-rules', 3],
  xmlRules: ['case-rules', 2],
  facts: ['facts', 4],
};

/** What `supervise` needs to run a target's share of `cases`. */
export function jobFor(name, seed, cases, names = Object.keys(TARGETS)) {
  const [file, share] = TARGETS[name];
  const shares = names.reduce((sum, other) => sum + TARGETS[other][1], 0);
  const module = new URL(`targets/${file}.mjs`, import.meta.url).href;
  return { module, name, seed, first: 0, end: Math.ceil((cases * share) / shares) };
}
