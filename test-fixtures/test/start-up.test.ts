import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';

const DIST = fileURLToPath(new URL('../../dist', import.meta.url));

/** The text of a built module and of all that it imports as it starts. */
function loadedWith(file: string, seen = new Set<string>()): string {
  if (seen.has(file)) return '';
  seen.add(file);
  const text = readFileSync(join(DIST, file), 'utf8');
  const imports = Array.from(text.matchAll(/(?:from|^import) "\.\/(.+?)";$/gm), ([, name]) => name);
  return text + imports.map((name) => loadedWith(name, seen)).join('');
}

test.each(['function parseMasked(', 'function bindQuery(', 'function planQuery('])('a worker has no %s…)', (code) => {
  expect(loadedWith('index.js').includes(code)).toBe(true);
  expect(loadedWith('worker.js').includes(code)).toBe(false);
});

test.each(['index.js', 'testing.js', 'testing-internals.js', 'cli.js'])('%s has none of the server', (file) => {
  expect([/fastify/i.test(loadedWith('server.js')), /fastify/i.test(loadedWith(file))]).toEqual([true, false]);
});

test('a small query requires the grammar, and other libraries only as it needs them', () => {
  const program = `
    import { createRequire } from 'node:module';
    const { createEngine } = await import('${pathToFileURL(join(DIST, 'index.js'))}');
    const engine = await createEngine();
    for (const item of ['count(*)', "upper('a')"]) {
      await engine.query(\`SELECT \${item} FROM cp."employee.json"\`);
      console.log(JSON.stringify(Object.keys(createRequire(import.meta.url).cache).filter((it) => /js$/.test(it))));
    }`;
  const lines = execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' }).trim();
  const required = lines.split('\n').map((line) => JSON.parse(line).map((path: string) => basename(path)));
  expect(required).toEqual([['grammar.cjs'], ['grammar.cjs', 'functions.cjs']]);
});

test.each(['HttpClient=class', 'RemoteFile=class', 'function diskWriters('])('local files need no %s', (code) => {
  expect(readdirSync(DIST).some((file) => file.endsWith('.js') && loadedWith(file).includes(code))).toBe(true);
  expect(loadedWith('storage-file.js').includes(code)).toBe(false);
});
