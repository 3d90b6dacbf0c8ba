import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Account } from '../src/memory/account.ts';
import { KernelHeap, roomyHeap } from '../src/memory/kernel-heap.ts';
import { Workspace } from '../src/memory/workspace.ts';
import { SEEDED } from './arbitraries.ts';

it('gives blocks that never overlap, and is whole again when all are freed', () => {
  const heap = new KernelHeap();
  const lowest = heap.allocate(1024);
  heap.free(lowest, 1024);
  const step = fc.record({ frees: fc.boolean(), n: fc.integer({ min: 1, max: 200 }) });
  const property = (steps) => {
    const blocks = [];
    for (const { frees, n } of steps) {
      if (frees && blocks.length > 0) heap.free(...blocks.splice(n % blocks.length, 1)[0]);
      else blocks.push([heap.allocate(1024 * n), 1024 * n]);
      const ascending = blocks.toSorted(([a], [b]) => a - b);
      expect(ascending.every(([start, size], i) => start + size <= (ascending[i + 1]?.[0] ?? Infinity))).toBe(true);
    }
    for (const block of blocks) heap.free(...block);
    expect([heap.used, heap.allocate(1 << 24)]).toEqual([0, lowest]);
    heap.free(lowest, 1 << 24);
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 60, size: 'max' }), property), SEEDED);
});

it('refuses a block past what WebAssembly can address', () => {
  expect(() => new KernelHeap().allocate(2 ** 32)).toThrow('4 GiB');
});

it("keeps a workspace's arrays while the memory grows, and frees them with its account", () => {
  const account = new Account();
  const space = new Workspace(account);
  const first = space.int32(3).fill(7);
  const grown = space.grow(space.int32(2).fill(9), 1 << 24);
  expect([...first, grown[0], grown[1], space.near(first) === first]).toEqual([7, 7, 7, 9, 9, true]);
  account.release();
  expect(roomyHeap().used).toBe(0);
});
