/** The least block is a page. */
const MIN_BLOCK = 1 << 12;
/** Free memory past this is left to the collector. */
const MAX_FREE_BYTES = 256 << 20;
/** How long free blocks are kept after the last use, so that a run of queries reuses them. */
export const IDLE_MS = 5000;
/** Loans are looked through once so many bytes have been lacking for each, so that thousands are not quadratic. */
const BYTES_PER_LOAN = 128;

/** Powers of two and the halfway marks between them: a block wastes at most a third of itself. */
export function blockSize(bytes: number): number {
  const power = 2 ** Math.ceil(Math.log2(Math.max(bytes, MIN_BLOCK)));
  return power > MIN_BLOCK && bytes <= 0.75 * power ? 0.75 * power : power;
}

interface Loan {
  readonly block: ArrayBufferLike;
  isOver(): boolean;
}

/**
 * One thread's reusable blocks. Fresh memory costs a page fault per 4 KiB, and the collector frees shared buffers very
 * late, so operators take their memory from here. A block's content is unspecified.
 */
export class BlockPool {
  readonly #create: (size: number) => ArrayBufferLike;
  readonly #free = new Map<number, ArrayBufferLike[]>();
  #freeBytes = 0;
  #loans: Loan[] = [];
  #lacking = 0;
  #idle: NodeJS.Timeout | undefined;

  constructor(create: (size: number) => ArrayBufferLike) {
    this.#create = create;
  }

  take(bytes: number): ArrayBufferLike {
    const size = blockSize(bytes);
    if (!this.#free.get(size)?.length) {
      this.#lacking += size;
      if (this.#lacking >= BYTES_PER_LOAN * this.#loans.length) this.#collectLoans();
    }
    const block = this.#free.get(size)?.pop();
    if (block) this.#freeBytes -= size;
    this.#idle ??= setTimeout(() => this.#trim(), IDLE_MS).unref();
    this.#idle.refresh();
    return block ?? this.#create(size);
  }

  give(block: ArrayBufferLike): void {
    const size = block.byteLength;
    if (this.#freeBytes + size > MAX_FREE_BYTES) return;
    const blocks = this.#free.get(size);
    if (blocks) blocks.push(block);
    else this.#free.set(size, [block]);
    this.#freeBytes += size;
  }

  /** A block that other threads will read. It comes back by itself once `isOver` holds. */
  lend(bytes: number, isOver: () => boolean): ArrayBufferLike {
    const block = this.take(bytes);
    this.#loans.push({ block, isOver });
    return block;
  }

  #collectLoans(): void {
    this.#lacking = 0;
    this.#loans = this.#loans.filter((loan) => {
      if (!loan.isOver()) return true;
      this.give(loan.block);
      return false;
    });
  }

  #trim(): void {
    this.#collectLoans();
    this.#free.clear();
    this.#freeBytes = 0;
    if (this.#loans.length > 0) this.#idle?.refresh();
  }
}

export const privatePool = new BlockPool((size) => new ArrayBuffer(size));
export const sharedPool = new BlockPool((size) => new SharedArrayBuffer(size));
