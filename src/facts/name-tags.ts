const TAGGED = /\[([^[\]]*)\](?:\.[^.[\]\s]+)*$/;

/** The words of `name[tag1 tag2].ext`. The lone number in a browser cache's `logo[1].png` is not a tag. */
export function tagsInName(name: string): string[] {
  const inside = TAGGED.exec(name)?.[1] ?? '';
  if (/^\d{1,3}$/.test(inside)) return [];
  return [...new Set(inside.split(/[\s,]+/).filter((tag) => tag !== ''))];
}
