/** What the build does so that a process, and each of its workers, starts quickly. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Plugin, transformSync } from 'esbuild';
import { root } from './workspace.ts';

/**
 * Libraries that get a CommonJS file of their own, by that file's name. Sources `require` them where they are first
 * needed, so a thread that never does so does not parse them.
 */
export const LIBRARIES: Readonly<Record<string, string>> = {
  re2js: 're2js',
  grammar: 'node-sql-parser/build/postgresql.js',
};

/** The built-in functions are kept apart in the same way. */
export const FUNCTIONS = { functions: '@wimble/functions' };

export const librariesApart: Plugin = {
  name: 'libraries-apart',
  setup({ onResolve }) {
    for (const [file, specifier] of Object.entries({ ...LIBRARIES, ...FUNCTIONS })) {
      onResolve({ filter: new RegExp(`^${specifier}$`) }, ({ kind }) =>
        kind === 'require-call' ? { path: `./${file}.cjs`, external: true } : undefined,
      );
    }
  },
};

/**
 * esbuild puts a package's files in one chunk once two entries reach its index. So each importer of these packages
 * gets an index of its own, with just the lines that it needs: a worker then loads no parser, binder or optimizer, and
 * a format only its own kernels. The other packages stay whole, since each chunk has a cost too.
 */
export const onlyWhatIsUsed: Plugin = {
  name: 'only-what-is-used',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^@wimble\/(planner|exec|kernels)$/ }, ({ path, importer }) => {
      const clauses = readFileSync(importer, 'utf8').matchAll(new RegExp(`\\{([^{}]*)\\} from '${path}'`, 'g'));
      const names = [...clauses].flatMap(([, list]) => list.replace(/type \w+/g, '').match(/\w+/g) ?? []);
      const index = join(root, path.replace('@wimble', 'packages'), 'src/index.ts');
      return { path: index, suffix: names.length > 0 ? `?${names.join('|')}` : '' };
    });
    onLoad({ filter: /index\.ts$/ }, ({ path, suffix }) =>
      suffix === '' ? undefined : { contents: linesExporting(path, suffix.slice(1)), loader: 'ts' },
    );
  },
};

/** The statements of an index that may export one of the names, which are given as alternatives of a pattern. */
function linesExporting(index: string, names: string): string {
  const wanted = new RegExp(`export (\\*|\\{[^}]*\\b(${names})\\b|[\\w* ]+ (${names})\\b)`);
  const statements = readFileSync(index, 'utf8').split(/(?<=;\n)/);
  return statements
    .filter((statement) => {
      const whole = /export \* from '(.+)'/.exec(statement)?.[1];
      return wanted.test(whole ? readFileSync(join(dirname(index), whole), 'utf8') : statement);
    })
    .join('');
}

/**
 * Leaves V8 half as much to parse. A module's body is minified as a script, which shortens only its local names, so stack
 * traces and profiles still name its functions. One that has an import further down is no script, and stays as it is.
 */
export function compacted(code: string): string {
  const parts = /^((?:#!.*\n)?(?:import [^;]*;\n)*)([\s\S]*?)(^export \{[^}]*\};\n)?$(?![\s\S])/m.exec(code);
  const [, imports, body, exports = ''] = parts as RegExpExecArray;
  if (/^import /m.test(body)) return code;
  const options = { minify: true, lineLimit: 200, target: 'node20', legalComments: 'none' } as const;
  return (
    imports +
    transformSync(body.replaceAll('import.meta', IMPORT_META), options).code.replaceAll(IMPORT_META, 'import.meta') +
    exports
  );
}

/** `import.meta` would make the body a module. */
const IMPORT_META = '__import_meta';

/**
 * esbuild has an entry import every chunk that it might reach, in case loading that has effects. No module of ours has
 * any beyond its own exports, and each import takes time to resolve.
 */
export function withoutBareImports(code: string): string {
  return code.replace(/^import "\.\/chunk-\w+\.js";\n/gm, '');
}

/** To `import` one of Node's modules reads all its exports, which loads every part of it that is lazy. */
export function requireBuiltins(code: string): string {
  return code.replace(
    /^import (\{[^}]*\}) from ("node:[\w/]+");$/gm,
    (_, names: string, module: string) => `var ${names.replaceAll(' as ', ': ')} = __require(${module});`,
  );
}

/**
 * esbuild escapes strings, but not comments and regular expressions. One wider character makes V8 hold the whole file
 * at two bytes a character, which is slower to decode and to parse.
 */
export function toAscii(code: string): string {
  return code.replace(/(?<!\\)[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
