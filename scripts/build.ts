/** Builds dist/ and each contrib package's dist/. With `--quick` it leaves out the declarations, and does not minify. */
import { existsSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { bundleDependent, bundleWimble } from './build/bundles.ts';
import { bundleConsole } from './build/console.ts';
import { declarations } from './build/declarations.ts';
import { filesUnder, publish } from './build/output.ts';
import { foldersIn, root, walk } from './build/workspace.ts';

const quick = process.argv.includes('--quick');
const started = new Date();
const dist = join(root, 'dist');

const [bundles, types] = await Promise.all([
  bundleWimble(dist, !quick),
  quick ? [] : declarations(join(dist, 'types')),
]);
const samples = filesUnder(join(root, 'packages/storage-file/samples'), join(dist, 'samples'));
const templates = filesUnder(join(root, 'packages/cli/templates'), join(dist, 'templates'));
const webConsole = await bundleConsole(join(dist, 'console'));
const outputs = new Map([[dist, [...samples, ...templates, ...webConsole, ...types, ...bundles]]]);
// For a git URL npm installs the root's dependencies alone, and wants only the root's files.
const isBuildable = (folder: string): boolean =>
  ['src/index.ts', 'node_modules'].every((it) => existsSync(join(folder, it)));
for (const folder of foldersIn('contrib').filter(isBuildable)) {
  outputs.set(join(folder, 'dist'), await bundleDependent(folder, 'index'));
}
for (const [folder, files] of outputs) publish(folder, files, !quick);

if (!quick) {
  // The stamp lists what must exist. It is dated from the start, so that a source edited meanwhile counts as newer.
  const stamp = join(dist, '.built');
  const made = [
    ...walk(join(root, 'packages/kernels/generated')),
    ...[...outputs.values()].flat().map(({ path }) => path),
  ];
  writeFileSync(stamp, made.map((path) => relative(root, path)).join('\n'));
  utimesSync(stamp, started, started);
}
