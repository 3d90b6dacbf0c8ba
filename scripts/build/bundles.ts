import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { licenceNotices } from './licences.ts';
import type { OutputFile } from './output.ts';
import { ownFilesApart, withBuiltins, withRequire } from './rebundling.ts';
import {
  compacted,
  FUNCTIONS,
  LIBRARIES,
  librariesApart,
  onlyWhatIsUsed,
  requireBuiltins,
  toAscii,
  withoutBareImports,
} from './start-up.ts';
import { foldersIn, manifestOf, root } from './workspace.ts';

const ESM: BuildOptions = {
  format: 'esm',
  splitting: true,
  // Chunks lie beside the entries, so that a URL relative to `import.meta.url` means the same in both.
  chunkNames: 'chunk-[hash]',
};

/** The CommonJS harness imports the engine's ES modules rather than holding a copy of them. */
const sharedInternals: Plugin = {
  name: 'shared-internals',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/internals\.ts$/ }, ({ kind }) =>
      kind === 'dynamic-import'
        ? { path: './testing-internals.js', external: true }
        : { errors: [{ text: 'CommonJS can load internals.ts only with `await import(…)`' }] },
    ),
};

/** The published package: its entries, the worker, and a module for each built-in plugin. */
export async function bundleWimble(outdir: string, compacts: boolean): Promise<OutputFile[]> {
  const plugins = foldersIn('packages')
    .map((folder) => [basename(folder), join(folder, 'src/index.ts')])
    .filter(([name, entry]) => /^(storage|format)-/.test(name) && existsSync(entry));
  const kit = {
    plugin: 'packages/plugin/src/public.ts',
    network: 'packages/network/src/index.ts',
    database: 'packages/database/src/index.ts',
  };
  const testing = 'packages/testing/src/index.ts';
  const entryPoints = {
    index: 'packages/engine/src/public.ts',
    engine: 'packages/engine/src/engine.ts',
    worker: 'packages/engine/src/worker.ts',
    'coordinator-in-process': 'packages/engine/src/cluster/in-process.ts',
    cli: 'packages/cli/src/main.ts',
    server: 'packages/server/src/public.ts',
    ...kit,
    testing,
    'testing-internals': 'packages/testing/src/internals.ts',
    ...Object.fromEntries(plugins),
  };
  const external = Object.keys(manifestOf(root).dependencies ?? {});
  const commonJs: BuildOptions = { format: 'cjs', outExtension: { '.js': '.cjs' }, outdir, external };
  const bundles = await Promise.all([
    bundle({ ...ESM, entryPoints, outdir, external, plugins: [librariesApart, onlyWhatIsUsed] }, compacts),
    bundle({ ...commonJs, entryPoints: { index: 'packages/engine/src/commonjs.ts', ...kit } }),
    bundle({ ...commonJs, entryPoints: { testing }, plugins: [librariesApart, sharedInternals] }),
    bundle({ ...commonJs, entryPoints: FUNCTIONS, plugins: [librariesApart] }, compacts),
    bundle({ ...commonJs, entryPoints: { server: 'packages/server/src/commonjs.ts' } }),
    bundle({ ...commonJs, entryPoints: LIBRARIES, minify: true }),
  ]);
  const inputs = bundles.flatMap((it) => it.inputs);
  return [...bundles.flatMap(({ files }) => files), ...licenceNotices(inputs, outdir)];
}

/** A package that uses `wimble` as an application does, from `src/<entry>.ts` into its own dist/. */
export async function bundleDependent(folder: string, entry: string): Promise<OutputFile[]> {
  const { dependencies, peerDependencies } = manifestOf(folder);
  const outdir = join(folder, 'dist');
  const external = Object.keys({ ...dependencies, ...peerDependencies });
  // `child` is the entry of a process that the package starts.
  const entryPoints = [entry, 'child'].map((name) => join(folder, `src/${name}.ts`)).filter((file) => existsSync(file));
  const { files, inputs } = await bundle({ ...ESM, entryPoints, outdir, external });
  return [...files, ...licenceNotices(inputs, outdir)];
}

/**
 * In Node 20, `{ ...a, b }` makes a new hidden class each time it runs. That takes microseconds, and slows every later
 * use of the object. A literal that starts by spreading nothing means the same, and shares its class.
 */
function withSharedShapes(code: string): string {
  return code.replace(/\{(\s+)\.\.\.(?=[\w(])(?![\w.]+ \})/g, '{$1...null, ...');
}

async function bundle(options: BuildOptions, compacts = false): Promise<{ files: OutputFile[]; inputs: string[] }> {
  const { outputFiles, metafile } = await build({
    ...options,
    plugins: [ownFilesApart, ...(options.plugins ?? [])],
    absWorkingDir: root,
    tsconfig: 'tsconfig.json',
    bundle: true,
    platform: 'node',
    target: 'node20',
    loader: { '.wasm': 'base64' },
    legalComments: 'none',
    logLevel: 'warning',
    metafile: true,
    write: false,
    // esbuild has printed the reasons, and a stack trace would bury them.
  }).catch(() => process.exit(1));
  const files = outputFiles.map(({ path, text }) => {
    const code = requireBuiltins(withSharedShapes(withoutBareImports(text)));
    if (options.format !== 'esm')
      return { path, contents: toAscii(compacts ? compacted(withBuiltins(code)) : withBuiltins(code)) };
    return { path, contents: withRequire(toAscii(compacts ? compacted(code) : code), basename(path)) };
  });
  return { files, inputs: Object.keys(metafile.inputs) };
}
