import { type Instance, newOperatorInstance, type OperatorKernels, STATIC_BYTES } from '@wimble/kernels';
import { WimbleError } from '@wimble/vector';
import { IDLE_MS } from './pool.ts';

/** All that WebAssembly can address. */
const MAX_BYTES = 2 ** 32;
/** A heap with this much in use takes no new users, which leaves those that it has room to grow. */
const CROWDED_BYTES = 512 << 20;
/** External memory of this size makes V8 start a collection. */
const COLLECTED_BYTES = 64 << 20;

interface Gap {
  start: number;
  end: number;
}

/** The memory that one thread's operators share with their kernels. Its lowest gap that fits a block serves. */
export class KernelHeap {
  readonly kernels: OperatorKernels;
  readonly #instance: Instance<OperatorKernels>;
  /** One for each size that the memory has had. */
  readonly #buffers = new Set<ArrayBufferLike>();
  /** Ascending, and none touches the next. */
  readonly #gaps: Gap[] = [{ start: STATIC_BYTES, end: MAX_BYTES }];
  used = 0;

  constructor() {
    this.#instance = newOperatorInstance(MAX_BYTES);
    this.kernels = this.#instance.kernels;
  }

  get buffer(): ArrayBufferLike {
    return this.#instance.buffer;
  }

  holds({ buffer }: ArrayBufferView): boolean {
    return this.#buffers.has(buffer);
  }

  allocate(size: number): number {
    const gap = this.#gaps.find(({ start, end }) => end - start > size || (end - start === size && end < MAX_BYTES));
    if (!gap) throw new WimbleError('RESOURCE', 'the keys of one operator pass 4 GiB');
    const address = gap.start;
    this.#instance.reach(address + size);
    this.#buffers.add(this.buffer);
    gap.start += size;
    if (gap.start === gap.end) this.#gaps.splice(this.#gaps.indexOf(gap), 1);
    this.used += size;
    return address;
  }

  free(start: number, size: number): void {
    const gaps = this.#gaps;
    const index = gaps.findIndex((gap) => gap.start > start);
    if (gaps[index].start === start + size) gaps[index].start = start;
    else gaps.splice(index, 0, { start, end: start + size });
    if (index > 0 && gaps[index - 1].end === start) gaps[index - 1].end = gaps.splice(index, 1)[0].end;
    this.used -= size;
  }
}

/** A heap never shrinks, so one that has been idle is left to the collector. Until it is collected, it serves. */
let heaps: WeakRef<KernelHeap>[] = [];
let latest: KernelHeap | undefined;
let idle: NodeJS.Timeout | undefined;

function letGo(): void {
  if (latest?.used) {
    idle?.refresh();
    return;
  }
  // V8 does not count shared memory, and an idle thread would never collect. These pages are not touched.
  if (latest && latest.buffer.byteLength >= COLLECTED_BYTES) new ArrayBuffer(2 * COLLECTED_BYTES);
  latest = undefined;
}

export function roomyHeap(): KernelHeap {
  if (!latest || latest.used >= CROWDED_BYTES) {
    heaps = heaps.filter((heap) => heap.deref());
    latest = heaps.map((heap) => heap.deref()).find((heap) => heap && heap.used < CROWDED_BYTES);
    if (!latest) {
      latest = new KernelHeap();
      heaps.push(new WeakRef(latest));
    }
  }
  idle ??= setTimeout(letGo, IDLE_MS).unref();
  idle.refresh();
  return latest;
}
