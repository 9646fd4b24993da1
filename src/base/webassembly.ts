/** Loads the modules that the build makes of wasm/. */
import { readFileSync } from 'node:fs';
import { messageOf, SorterError, systemError } from './errors.js';

const PAGE_BYTES = 1 << 16;

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
}

// TypeScript declares these only among the browser's types.
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => WasmMemory;
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

export function readBuilt(file: URL): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw systemError('io', `load ${file.pathname}, which "npm run build" makes`, error);
  }
}

/** It never grows, so views of it hold. */
export function newMemory(bytes: number): WasmMemory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (error) {
    const advice = 'under "ulimit -v", set NODE_OPTIONS=--disable-wasm-trap-handler';
    throw new SorterError('limit', `cannot reserve memory for WebAssembly (${messageOf(error)}); ${advice}`);
  }
}

function compile(name: string): object {
  // The path holds from src/ and from dist/.
  const code = (variant: string): Buffer =>
    readBuilt(new URL(`../../dist/wasm/${name}.${variant}.wasm`, import.meta.url));
  const vectorCode = code('simd');
  try {
    return new WebAssembly.Module(vectorCode);
  } catch {
    // Some virtual machines hide SSE4.1, without which V8 refuses vector instructions.
    return new WebAssembly.Module(code('plain'));
  }
}

/** `host` is what the module's host.ts declares. */
export function instantiate<Exports>(name: 'magic' | 'md5', memory: WasmMemory, host: object = {}): Exports {
  return new WebAssembly.Instance(compile(name), { env: { memory }, host }).exports as Exports;
}
