// Compiles the AssemblyScript in wasm/, once with vector instructions and once for processors that lack them.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const MODULES = ['magic', 'md5'];
const VARIANTS = { simd: ['--enable', 'simd'], plain: [] };
const FLAGS = ['-O3', '--runtime', 'stub', '--noAssert', '--importMemory', '--use', 'abort='];
const OTHER_INPUTS = ['src/identify/builtin/codes.ts', 'scripts/wasm.mjs', 'package.json'];

function inputDigest(root) {
  const sources = readdirSync(join(root, 'wasm'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  const hash = createHash('sha256');
  for (const path of [...sources.sort().map((source) => join('wasm', source)), ...OTHER_INPUTS]) {
    hash.update(readFileSync(join(root, path)));
  }
  return hash.digest('hex');
}

async function compileAll(root, folder) {
  const { main } = await import('assemblyscript/asc');
  for (const name of MODULES) {
    for (const [variant, features] of Object.entries(VARIANTS)) {
      const output = ['--outFile', join(folder, `${name}.${variant}.wasm`)];
      const { error, stderr } = await main([
        `wasm/${name}/index.ts`,
        '--baseDir',
        root,
        ...FLAGS,
        ...features,
        ...output,
      ]);
      // Warnings count too.
      if (error || stderr.toString() !== '') throw new Error(`wasm/${name} does not compile:\n${stderr}`);
    }
  }
}

/** The optimiser takes longer than the rest of the build, so its output is kept until an input changes. */
export async function compileWasm(root) {
  const cache = join(root, 'node_modules', '.cache', 'disk-sorter');
  const kept = join(cache, inputDigest(root));
  if (!existsSync(kept)) {
    rmSync(cache, { recursive: true, force: true });
    const draft = join(cache, 'draft');
    mkdirSync(draft, { recursive: true });
    await compileAll(root, draft);
    renameSync(draft, kept);
  }
  cpSync(kept, join(root, 'dist', 'wasm'), { recursive: true });
}
