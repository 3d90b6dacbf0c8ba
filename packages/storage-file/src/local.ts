import { Buffer } from 'node:buffer';
import { closeSync, fstatSync, openSync, readdirSync, readSync, realpathSync, type Stats, statSync } from 'node:fs';
import { inTurn } from '@wimble/plugin';
import { asWimbleError, copyArray, WimbleError } from '@wimble/vector';
import type { Entry, FileSystem, OpenFile, Version } from './file-system.ts';

/** The calls are synchronous: on cached files they take microseconds, far less than a trip through libuv's threads. */
export const localFiles: FileSystem = {
  stat: (path) => inTurn(() => stat(path)),
  list: (folder) =>
    attempt(folder, () => readdirSync(folder, { withFileTypes: true })).map((child) => ({
      name: child.name,
      isFolder: child.isDirectory(),
      isLink: child.isSymbolicLink(),
    })),
  realPath: (path) => attempt(path, () => realpathSync.native(path)),
  open,
};

/** The ways in which a path can name nothing. The last is for a NUL in it. */
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'ERR_INVALID_ARG_VALUE']);

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';

function stat(path: string): Entry | undefined {
  let stats: Stats | undefined;
  try {
    stats = statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (!ABSENT.has(codeOf(error))) throw failure(error, path);
  }
  if (!stats) return undefined;
  const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other';
  return { kind, size: stats.size, stamp: stats.mtimeMs };
}

/** The most that Node reads in one call. */
const MAX_READ = 2 ** 31 - 1;
/** A file of up to this size is read whole, which costs less than one more call to the system. */
const SMALL_BYTES = 64 << 10;

/** The file is opened at its first read, since planning often needs no more than its name and size. */
function open(path: string, { size, stamp }: Version): OpenFile {
  let descriptor: number | undefined;
  const close = (): void => {
    if (descriptor !== undefined && descriptor >= 0) closeSync(descriptor);
    // The number may be given to another file, which a late read must not reach.
    descriptor = -1;
  };
  const read = (into: Uint8Array, position: number): number => {
    descriptor ??= openSync(path, 'r');
    const wanted = Math.min(into.length, size - position);
    let done = 0;
    for (let got = -1; done < wanted && got !== 0; done += got) {
      got = readSync(descriptor, into, done, Math.min(wanted - done, MAX_READ), position + done);
    }
    const now = fstatSync(descriptor);
    if (now.size !== size || now.mtimeMs !== stamp) throw disturbed(path, 'changed');
    return done;
  };
  let whole: Uint8Array | undefined;
  const readSmall = (into: Uint8Array, position: number): number => {
    if (!whole) {
      const bytes = Buffer.allocUnsafe(size);
      whole = bytes.subarray(0, read(bytes, 0));
    }
    const part = whole.subarray(position, position + into.length);
    copyArray(part, into, 0);
    return part.length;
  };
  const reader = size <= SMALL_BYTES ? readSmall : read;
  return {
    name: path,
    size,
    read: (into, position) => inTurn(() => attempt(path, () => reader(into, position))),
    close,
  };
}

function attempt<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw failure(error, path);
  }
}

function failure(error: unknown, file: string): WimbleError {
  const code = codeOf(error);
  if (code === 'ENOENT') return disturbed(file, 'removed');
  const denied = code === 'EACCES' || code === 'EPERM';
  const exhausted = code === 'EMFILE' || code === 'ENFILE';
  return asWimbleError(error, denied ? 'PERMISSION' : exhausted ? 'RESOURCE' : 'DATA_READ', 'cannot read', {
    place: { file },
  });
}

export function disturbed(file: string, how: 'changed' | 'removed' | 'changed or removed'): WimbleError {
  return new WimbleError('DATA_READ', `the file was ${how} while the query ran`, {
    place: { file },
    hint: 'Run the query again when nothing is writing to it.',
  });
}
