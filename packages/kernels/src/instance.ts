import { Buffer } from 'node:buffer';

const PAGE = 65_536;
/** Room for a module's static data, which the build checks. */
export const STATIC_BYTES = 4 * PAGE;
/** Kernels load and store whole SIMD blocks, so they may touch this much past the end of a block of memory. */
export const PADDING = 64;

/**
 * A kernel module with a memory of its own. The memory is of the shared kind only because that keeps views valid when it
 * grows. An array's address is its `byteOffset`.
 */
export class Instance<Kernels> {
  readonly kernels: Kernels;
  readonly #memory: WebAssembly.Memory;
  readonly #maxPages: number;
  /** All of the memory so far. */
  buffer: ArrayBufferLike;

  constructor(module: WebAssembly.Module, maxBytes: number) {
    this.#maxPages = maxBytes / PAGE;
    this.#memory = new WebAssembly.Memory({ initial: STATIC_BYTES / PAGE, maximum: this.#maxPages, shared: true });
    this.kernels = new WebAssembly.Instance(module, { env: { memory: this.#memory } }).exports as Kernels;
    this.buffer = this.#memory.buffer;
  }

  /** Grows the memory to at least so many bytes. Pages cost nothing until they are touched. */
  reach(bytes: number): void {
    const pages = this.buffer.byteLength / PAGE;
    if (bytes <= pages * PAGE) return;
    this.#memory.grow(Math.min(this.#maxPages, Math.max(Math.ceil(bytes / PAGE), 2 * pages)) - pages);
    this.buffer = this.#memory.buffer;
  }
}

/** Makes the function that instantiates a module, which is compiled at first use. */
export function instancesOf<Kernels>(base64: string): (maxBytes: number) => Instance<Kernels> {
  let module: WebAssembly.Module | undefined;
  return (maxBytes) => {
    module ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
    return new Instance(module, maxBytes);
  };
}
