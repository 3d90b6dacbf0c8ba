/** The limits of docs/limits.md that take gigabytes to reach. */
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { engineWith, failure } from './api-support.ts';
import { folderOf } from './files-support.ts';

test('a JSON record of over 512 MiB is refused with its limit', async () => {
  const workingFolder = await folderOf({ 'a.json': '{"a":"x"}\n{"a":"' });
  const letters = Buffer.alloc(1 << 20, 'x');
  for (let i = 0; i < 600; i++) appendFileSync(join(workingFolder, 'a.json'), letters);
  appendFileSync(join(workingFolder, 'a.json'), '"}\n');
  const engine = await engineWith({}, { workingFolder });
  const error = await failure(engine.query("SELECT max(length(a)) FROM 'a.json'"));
  expect([error.reason, error.place?.line]).toEqual([expect.stringContaining('limit of 512 MiB'), 2]);
});
