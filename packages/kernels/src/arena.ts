import { type Allocator, WimbleError } from '@wimble/vector';
import { type Instance, instancesOf, PADDING, STATIC_BYTES } from './instance.ts';

/** So that every address is a positive 32-bit integer. */
const MAX_BYTES = 2 ** 31;
/** A memory never shrinks, so one that grew past this is dropped instead of being reused. */
const MAX_KEPT_BYTES = 96 << 20;
const MAX_KEPT_ARENAS = 4;

/**
 * A kernel module whose memory is handed out as a stack:
 *
 *     | static data | block, padding | block, padding | … free
 *                                                       ^ mark()
 */
export class Arena<Kernels> implements Allocator {
  readonly kernels: Kernels;
  readonly #instance: Instance<Kernels>;
  readonly #giveBack: () => void;
  #top = STATIC_BYTES;

  constructor(instance: Instance<Kernels>, giveBack: (arena: Arena<Kernels>) => void) {
    this.#instance = instance;
    this.kernels = instance.kernels;
    this.#giveBack = () => giveBack(this);
  }

  /** All of the memory so far. */
  get buffer(): ArrayBufferLike {
    return this.#instance.buffer;
  }

  /** The address of a new block, aligned to 16 bytes, with unspecified content. */
  allocate(size: number): number {
    const address = this.#top;
    const top = address + Math.ceil(size / 16) * 16 + PADDING;
    if (!(size >= 0 && top <= MAX_BYTES)) {
      throw new WimbleError('RESOURCE', `a reader needs a block of ${size} bytes, which passes its limit of 2 GiB`);
    }
    this.#instance.reach(top);
    this.#top = top;
    return address;
  }

  bytes(length: number): Uint8Array {
    const address = this.allocate(length);
    return new Uint8Array(this.#instance.buffer, address, length);
  }

  int32(length: number): Int32Array {
    const address = this.allocate(4 * length);
    return new Int32Array(this.#instance.buffer, address, length);
  }

  float64(length: number): Float64Array {
    const address = this.allocate(8 * length);
    return new Float64Array(this.#instance.buffer, address, length);
  }

  mark(): number {
    return this.#top;
  }

  /** Frees every block allocated since the mark. */
  rewind(mark: number): void {
    this.#top = mark;
  }

  /** Frees everything, and lets another reader on this thread have the arena. */
  release(): void {
    this.#top = STATIC_BYTES;
    if (this.#instance.buffer.byteLength <= MAX_KEPT_BYTES) this.#giveBack();
  }
}

/** Makes the function that opens an arena for a module. The module is compiled at first use. */
export function arenasOf<Kernels>(base64: string): () => Arena<Kernels> {
  const idle: Arena<Kernels>[] = [];
  // The collector frees shared memory late, so many readers at once would pile up dead arenas. Until it does, they serve.
  const surplus: WeakRef<Arena<Kernels>>[] = [];
  const giveBack = (arena: Arena<Kernels>): void => {
    if (idle.length < MAX_KEPT_ARENAS) idle.push(arena);
    else surplus.push(new WeakRef(arena));
  };
  const instantiate = instancesOf<Kernels>(base64);
  return () => {
    let arena = idle.pop();
    while (!arena && surplus.length > 0) arena = surplus.pop()?.deref();
    return arena ?? new Arena(instantiate(MAX_BYTES), giveBack);
  };
}

/** Runs `work` with an arena of its own. */
export async function withArena<Kernels, T>(
  open: () => Arena<Kernels>,
  work: (arena: Arena<Kernels>) => Promise<T>,
): Promise<T> {
  const arena = open();
  try {
    return await work(arena);
  } finally {
    arena.release();
  }
}
