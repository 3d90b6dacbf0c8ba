/**
 * Compiles each `packages/kernels/assembly/<name>/index.ts` to `packages/kernels/generated/<name>.ts`, which exports
 * the WebAssembly as base64 so that it survives any bundler. Names given as arguments limit the work to those modules.
 */
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const kernels = fileURLToPath(new URL('../packages/kernels', import.meta.url));
const assembly = join(kernels, 'assembly');

/**
 * `--debug` only keeps the functions' names, for profiles. The memory's limits are those of `Instance`. Static data that
 * outgrows the initial pages fails the compilation.
 */
const FLAGS = [
  ...['-O3', '--debug', '--noAssert', '--runtime', 'stub', '--use', 'abort=', '--enable', 'simd,threads'],
  ...[
    '--importMemory',
    '--zeroFilledMemory',
    '--noExportMemory',
    '--sharedMemory',
    '--initialMemory',
    '4',
    '--maximumMemory',
    '65536',
  ],
];

function lastChange(folder: string): number {
  if (!existsSync(folder)) return 0;
  return Math.max(statSync(folder).mtimeMs, ...readdirSync(folder).map((file) => statSync(join(folder, file)).mtimeMs));
}

async function compile(name: string): Promise<void> {
  const target = join(kernels, 'generated', `${name}.ts`);
  const changed = Math.max(lastChange(join(assembly, name)), lastChange(join(assembly, 'common')));
  if (existsSync(target) && statSync(target).mtimeMs > changed) return;
  const { default: asc } = await import('assemblyscript/asc');
  let binary: Uint8Array | string = '';
  const entry = relative('.', join(assembly, name, 'index.ts'));
  const { error } = await asc.main([entry, '--outFile', 'out.wasm', ...FLAGS], {
    stderr: process.stderr,
    writeFile: (_file, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`the ${name} kernels did not compile: ${error.message}`);
  mkdirSync(join(kernels, 'generated'), { recursive: true });
  writeFileSync(target, `export const wasm: string = '${Buffer.from(binary).toString('base64')}';\n`);
}

const asked = process.argv.slice(2);
for (const name of readdirSync(assembly)) {
  if (existsSync(join(assembly, name, 'index.ts')) && (asked.length === 0 || asked.includes(name))) await compile(name);
}
