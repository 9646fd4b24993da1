// Compiles src/ and wasm/ into a clean dist/, and libmagic's database into the form that the builtin engine loads.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.mjs';
import { writeManPage } from './man.mjs';
import { compileWasm } from './wasm.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const require = createRequire(import.meta.url);
const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin', 'tsc');

rmSync(join(root, 'dist'), { recursive: true, force: true });
try {
  execFileSync(process.execPath, [tsc, '-p', root], { stdio: 'inherit' });
} catch {
  process.exit(1);
}
chmodSync(join(root, 'dist/cli/main.js'), 0o755);

const { readDatabase } = await import('../dist/identify/wasm-libmagic.js');
const { readEntries } = await import('../dist/identify/compile/mgc.js');
const { compileDatabase } = await import('../dist/identify/compile/compile.js');
const { DATABASE_FILE } = await import('../dist/identify/builtin/matcher.js');
writeFileSync(DATABASE_FILE, compileDatabase(readEntries(await readDatabase())));
copyFileSync(require.resolve('wasmagic/dist/libmagic.LICENSE'), new URL('magic.LICENSE', DATABASE_FILE));

await compileWasm(root);
await bundle(join(root, 'dist'));
await writeManPage(root);
