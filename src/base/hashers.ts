import type { IHasher } from 'hash-wasm';
import type { Algorithm } from './digests.js';

export interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(encoding: 'hex'): string;
}

/** Starts a new digest. */
export type HasherFactory = (isOnePiece?: boolean) => Hasher;

/** For content that comes in one piece. A Hash object costs as much as digesting two kilobytes. */
function oneShot(digest: (bytes: Uint8Array) => string): Hasher {
  let result = '';
  return {
    update(bytes) {
      result = digest(bytes);
    },
    digest: () => result,
  };
}

/** One instance serves any number of digests, each of which keeps its own state. */
function takingTurns(instance: IHasher): Hasher {
  let state = instance.init().save();
  return {
    update(bytes) {
      state = instance.load(state).update(bytes).save();
    },
    digest: () => instance.load(state).digest('hex'),
  };
}

/** Hosts in FIPS mode refuse MD5 and SHA-1, which hash sets still need, so those fall back to WebAssembly. */
export async function hasherFactory(algorithm: Algorithm): Promise<HasherFactory> {
  const { createHash, hash } = process.getBuiltinModule('node:crypto');
  try {
    createHash(algorithm);
    const digest = (bytes: Uint8Array): string => hash(algorithm, bytes, 'hex');
    return (isOnePiece) => (isOnePiece ? oneShot(digest) : createHash(algorithm));
  } catch {
    const { createMD5, createSHA1, createSHA256 } = await import('hash-wasm');
    const hasher = await { md5: createMD5, sha1: createSHA1, sha256: createSHA256 }[algorithm]();
    return () => takingTurns(hasher);
  }
}
