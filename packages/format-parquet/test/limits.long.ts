import { expect, it } from 'vitest';
import { dataPage, fileOf } from './handmade.ts';
import { read, sourceOf } from './reading.ts';

it('refuses pages that together expand past 2 GiB', async () => {
  // A Zstandard frame whose every block is one byte, 128 Ki times over.
  const frame = [...Buffer.from(`28b52ffd0050${'02001061'.repeat(3999)}03001061`, 'hex')];
  const size = 4000 << 17;
  const pages = [dataPage(1, frame, { size })];
  const schema = [{ 3: 0, 4: 'wide', 5: 5 }, ...Array.from('abcde', (name) => ({ 1: 1, 3: 0, 4: name }))];
  const file = fileOf({ schema, rows: 1, pages, siblings: Array(4).fill(pages), codec: 6, expanded: size + 100 });
  await expect(read(sourceOf(file))).rejects.toThrow('limit of 2 GiB');
});
