/** Rules in YAML and Interesting Files XML: the shipped packs and the manual's examples. */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decider } from '../../dist/rules/case/decider.js';
import { openInspector } from '../../dist/rules/case/inspector.js';
import { loadCaseRules } from '../../dist/rules/case/load.js';
import { RecordSubject } from '../../dist/rules/case/record-subject.js';
import { attempt, REFUSED } from '../checks.mjs';
import { ROOT, scratchFolder } from '../fixtures.mjs';
import { mutateText } from '../mutate-text.mjs';

const YAML_WORDS = [
  ...'[]{}*&!|>?%()^$/.',
  ...[
    '\n  ',
    '\n- ',
    ': ',
    '{{',
    '}}',
    '&a ',
    '*a',
    '<<: ',
    '!!set ',
    '---\n',
    'null',
    'true',
    '**',
    '(?<a>',
    '__proto__',
  ],
  ...'not: any: all: size: regex: content: bytes: modified: exif: tag: export: constructor 1GB 30d 2024-02-30'.split(
    ' ',
  ),
];
const XML_WORDS = [
  ...'<>/&*=?',
  '</',
  '/>',
  '&amp;',
  '&#0;',
  '<![CDATA[',
  ']]>',
  '<!--',
  '<!DOCTYPE a [',
  '<NAME>',
  '</NAME>',
];

const TIME = '2024-03-05T06:07:08Z';
const FILE = {
  path: 'Users/ann/Downloads/backup [x].exe',
  size: 5000,
  deleted: false,
  origin: 'directory',
  extension: 'exe',
  times: { modified: TIME, accessed: TIME, changed: null, created: null },
};
const FOUND = {
  address: '70',
  integrity: 'intact',
  description: 'data',
  mime: 'text/plain',
  category: 'exec',
  known: null,
};

function textsIn(folder, suffix) {
  const names = readdirSync(join(ROOT, folder)).filter((name) => name.endsWith(suffix));
  return names.sort().map((name) => readFileSync(join(ROOT, folder, name), 'latin1'));
}

function examples(language, mark) {
  const blocks = textsIn('docs', '.md').flatMap((page) => [
    ...page.matchAll(RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')),
  ]);
  return blocks.map(([, text]) => text).filter((text) => mark.test(text));
}

/** What loads must run: an error from here on would end a sort half-way. */
function runRules({ rules, scope, referenceTime }) {
  const { variables, functions, searches, byteTests } = scope;
  const program = { rules, searches: searches.items, byteTests: byteTests.items, spoolDirectory: null };
  openInspector(program).begin(FILE);
  const subject = new RecordSubject(FILE, { ...FILE, ...FOUND, tags: [] }, undefined, { functions, variables });
  new Decider(program, { rules, variables, referenceTime }).decide(subject);
}

function ruleTarget(option, texts, words) {
  return {
    specimens: texts.map((_, index) => index),
    load: (index) => ({ text: texts[index], path: join(scratchFolder(), 'rules') }),
    async run({ text, path }, random) {
      writeFileSync(path, mutateText(text, words, random), 'latin1');
      const loaded = await attempt(
        () => loadCaseRules({ [option]: [path], referenceTime: TIME }, [], () => {}),
        ({ code, message }) => assert(code === 'rules' && message.includes(`${path}:`), `no place in: ${message}`),
      );
      return loaded === REFUSED ? REFUSED : runRules(loaded);
    },
  };
}

export const yamlRules = ruleTarget(
  'rules',
  [...textsIn('rules', '.yaml'), ...examples('yaml', /^rules:/m)],
  YAML_WORDS,
);
export const xmlRules = ruleTarget('interestingFiles', examples('xml', /INTERESTING_FILES/), XML_WORDS);
