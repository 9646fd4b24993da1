/** What is wrong with an export path whatever the file, with the likely fix. */
export function exportPathProblem(text: string): string | null {
  const words = text.replace(/\{\{.*?\}\}+/gs, 'x');
  if (words.trim() === '') return 'the path is empty: give one such as "photos/{{name}}"';
  if (/^(?:[/\\~]|[A-Za-z]:[/\\])/.test(words)) {
    return 'the path is under the output directory, so it cannot be absolute: give one such as "photos/{{name}}"';
  }
  if (words.includes('\\')) return 'the path has a backslash: separate folders with /';
  if (words.split('/').includes('..')) return 'the path cannot leave the output directory: remove ".."';
  if (/(?:^|\/)\.?$/.test(words)) return 'the path names a folder: end it with a file name, such as {{name}}';
  const illegal = /[<>:"|?*\x00-\x1f]/.exec(words)?.[0];
  return illegal === undefined
    ? null
    : `the path has ${JSON.stringify(illegal)}, which Windows forbids in a name: use _ or -`;
}
