import type { Reader } from '../image/reader.js';
import type { Identity, Typer } from './typer.js';

export type { Identity };

export type EngineName = 'builtin' | 'libmagic' | 'mmmagic';

export const ENGINE_NAMES: readonly EngineName[] = ['builtin', 'libmagic', 'mmmagic'];
export const DEFAULT_ENGINE: EngineName = 'builtin';

export interface Engine {
  /** The versions of libmagic and of the package that carries it. */
  readonly version: string;
  /** The caller passes the first `min(size, headBytes)` bytes of a file. */
  readonly headBytes: number;
  /**
   * One file at a time, and synchronous wherever the engine allows. `head` is not changed, nor used once the answer is
   * there. `whole` serves a few small reads past the head (ELF's section table, trailers); without it those details
   * are left out.
   */
  identify(head: Buffer, size: number, whole?: Reader): Identity | Promise<Identity>;
}

async function openTyper(name: EngineName): Promise<Typer> {
  if (name === 'builtin') return new (await import('./builtin/builtin.js')).BuiltinTyper();
  if (name === 'mmmagic') return (await import('./mmmagic.js')).openMmmagic();
  const typer = new (await import('./libmagic.js')).LibmagicTyper();
  await typer.start();
  return typer;
}

/** Each thread opens its own engine. */
export async function openEngine(name: EngineName): Promise<Engine> {
  const [{ FileEngine }, typer] = await Promise.all([import('./file-engine.js'), openTyper(name)]);
  return new FileEngine(typer);
}
