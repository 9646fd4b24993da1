// Fills sorter.1.in from what the built commands print for --help, so that the two cannot differ.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

const TOOLS = ['fls', 'icat', 'ils', 'mmls', 'hfind'];

const roff = (text) => text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replace(/^[.']/, '\\&$&');

/** A help text is blocks: the usage, the description, and lists under a heading. */
async function readHelp(root, ...tool) {
  const { stdout } = await promisify(execFile)(process.execPath, [join(root, 'dist/cli/main.js'), ...tool, '--help']);
  const [usage, description, ...blocks] = stdout.trim().split('\n\n');
  const lists = blocks.map((block) => {
    // A line that is indented further goes on with the one above.
    const [heading, ...rows] = block.replace(/\n {3,}/g, '  ').split('\n');
    return { heading: heading.replace(/:$/, ''), rows: rows.map((row) => row.trim().split(/ {2,}/)) };
  });
  return {
    name: ['sorter', ...tool].join(' '),
    usage: usage.replace('Usage: ', ''),
    description,
    groups: lists.filter(({ rows }) => rows[0]?.[0].startsWith('-')),
    examples: lists.find(({ heading }) => heading === 'Examples')?.rows ?? [],
  };
}

function items(rows) {
  const term = (text) => roff(text).replace(/<(.*?)>/g, '\\fI$1\\fB');
  return rows.map(([first, ...words]) => `.TP\n\\fB${term(first)}\\fR\n${roff(words.join(' '))}`).join('\n');
}

export async function writeManPage(root) {
  const [sort, ...tools] = await Promise.all([readHelp(root), ...TOOLS.map((tool) => readHelp(root, tool))]);
  const toolSection = ({ name, description, groups }) =>
    `.SS ${name}\n${roff(description.replaceAll('\n', ' '))}\n${items(groups.flatMap(({ rows }) => rows))}`;
  const parts = {
    VERSION: JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).version,
    SYNOPSIS: [sort, ...tools]
      .map(({ name, usage }) => `\\fB${name}\\fR${roff(usage.slice(name.length))}`)
      .join('\n.br\n'),
    OPTIONS: sort.groups
      .map(({ heading, rows }) => `.SS ${heading === 'Options' ? 'General' : roff(heading)}\n${items(rows)}`)
      .join('\n'),
    COMMANDS: tools.map(toolSection).join('\n'),
    EXAMPLES: items([sort, ...tools].flatMap(({ examples }) => examples)),
  };
  const template = readFileSync(join(root, 'scripts/sorter.1.in'), 'utf8');
  writeFileSync(
    join(root, 'dist/sorter.1'),
    template.replace(/@([A-Z]+)@/g, (_, name) => parts[name]),
  );
}
