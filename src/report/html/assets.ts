/** The style sheet and scripts that pages load. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { jsonLine } from '../../base/escape.js';
import { PAGE_FILES } from '../../limits/html.js';
import type { ReportFolder } from './folder.js';
import { PARTS_FOLDER } from './names.js';
import type { Site } from './site.js';
import { layeredSources, readSources, sharePath } from './sources.js';
import type { Templates } from './templates.js';

export function styleSheet(ownDirectory: string | undefined): string {
  return [...layeredSources('styles', '.css', ownDirectory).values()].map(({ text }) => text).join('\n');
}

function manifest({ survey, summary, prefix, showsVolume }: Site): object {
  return {
    id: createHash('sha256')
      .update(jsonLine([survey.digest, summary.source]))
      .digest('hex'),
    pageSize: PAGE_FILES,
    prefix,
    showsVolume,
    tags: [...survey.tags.keys()].sort(),
    origins: [...survey.origins.keys()].sort(),
    lists: survey.lists.map(({ name, group, count, chunks }) => ({ name, group, count, chunks })),
  };
}

const LOADER = `
const loaded = {};
function require(name) {
  if (!loaded[name]) {
    loaded[name] = { exports: {} };
    modules[name](loaded[name], loaded[name].exports);
  }
  return loaded[name].exports;
}
require('./main.cjs');`;

/** Browsers refuse ES modules from file://, so the scripts are CommonJS modules, joined here. */
function script(site: Site, templates: Templates): string {
  const runtime = createRequire(import.meta.url).resolve('handlebars/dist/handlebars.runtime.min.js');
  const modules = [
    ['handlebars/runtime', readFileSync(runtime, 'utf8')],
    ['report/manifest', `module.exports = ${JSON.stringify(manifest(site))};`],
    ['report/templates', `module.exports = ${templates.browserCode()};`],
    ...[...readSources(sharePath('scripts'), '.cjs', true)].map(([name, { text }]) => [
      `./${name}.cjs`,
      `'use strict';\n${text}`,
    ]),
  ];
  const members = modules.map(([name, code]) => `'${name}': function (module, exports) {\n${code}\n}`);
  return `(() => {\nconst modules = {\n${members.join(',\n')}\n};${LOADER}\n})();\n`;
}

export function writeAssets(site: Site, templates: Templates, folder: ReportFolder): void {
  folder.write(`${PARTS_FOLDER}/report.css`, styleSheet(site.options.templateDirectory));
  folder.write(`${PARTS_FOLDER}/report.js`, script(site, templates));
  for (const name of ['storage.html', 'storage.js']) {
    folder.write(`${PARTS_FOLDER}/${name}`, readFileSync(sharePath(`static/${name}`)));
  }
}
