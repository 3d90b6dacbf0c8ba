import type { ByteSource } from '@wimble/plugin';
import { asWimbleError, WimbleError } from '@wimble/vector';
import type { OpenFile } from './file-system.ts';

interface Codec {
  readonly name: string;
  readonly extension: RegExp;
  /** The content, in blocks that the caller may keep. */
  expand(file: ByteSource): AsyncGenerator<Uint8Array>;
}

const CODECS: readonly Codec[] = [
  {
    name: 'gzip',
    extension: /\.gz(?:ip)?$/i,
    async *expand(file) {
      const [{ pipeline }, { createGunzip }] = await Promise.all([import('node:stream'), import('node:zlib')]);
      yield* pipeline(blocksOf(file), createGunzip({ chunkSize: BLOCK_BYTES }), () => {});
    },
  },
  {
    name: 'Zstandard',
    extension: /\.zstd?$/i,
    async *expand(file) {
      yield* (await import('./zstd.ts')).unzstd(file);
    },
  },
];

const codecOf = (path: string): Codec | undefined => CODECS.find(({ extension }) => extension.test(path));

export const isCompressed = (path: string): boolean => codecOf(path) !== undefined;

/** The path without the extension of its compression, if it has one. */
export function contentPath(path: string): string {
  const codec = codecOf(path);
  return codec ? path.replace(codec.extension, '') : path;
}

/** Large enough to hide the trip to zlib's thread. */
const BLOCK_BYTES = 1 << 20;
/** Readers step back to the start of a record or a part, so this much is kept before the latest read. */
const KEPT_BYTES = 16 << 20;
/** Past this size, content may be only so many times its file. Data stays far below that, and a bomb does not. */
const [FREE_BYTES, MAX_RATIO] = [256 << 20, 1000];

/**
 * The content of a file that its name may show to be compressed, in bounded memory. Reading forward is cheap, and a long
 * step back starts again. No codec records the size reliably, so unless that is given, a first pass counts it.
 */
export async function decompressed(file: OpenFile, signal: AbortSignal, knownSize?: number): Promise<OpenFile> {
  const codec = codecOf(file.name);
  if (!codec) return file;
  const window = new Window(file, codec, signal);
  const close = async (): Promise<void> => {
    await window.reset();
    await file.close();
  };
  try {
    const size = knownSize ?? (await window.advance(Infinity, Infinity));
    // Reads take turns, since they move one window.
    let turn: Promise<unknown> = Promise.resolve();
    const read = (into: Uint8Array, position: number): Promise<number> => {
      const result = turn.then(() => window.read(into, position));
      turn = result.catch(() => {});
      return result;
    };
    return { name: file.name, size, sequential: true, read, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The decompressed bytes from `#start` to `#end`. */
class Window {
  readonly #file: ByteSource;
  readonly #codec: Codec;
  readonly #signal: AbortSignal;
  #stream: AsyncIterator<Uint8Array> | undefined;
  #blocks: Uint8Array[] = [];
  #start = 0;
  #end = 0;

  constructor(file: ByteSource, codec: Codec, signal: AbortSignal) {
    this.#file = file;
    this.#codec = codec;
    this.#signal = signal;
  }

  async read(into: Uint8Array, position: number): Promise<number> {
    if (position < this.#start) await this.reset();
    const end = Math.min(position + into.length, await this.advance(position, position + into.length));
    let at = this.#start;
    for (const block of this.#blocks) {
      const from = Math.max(at, position);
      const to = Math.min(at + block.length, end);
      if (from < to) into.set(block.subarray(from - at, to - at), from - position);
      at += block.length;
    }
    return Math.max(0, end - position);
  }

  /** Moves the window over `from` to `to`, or as far as the content goes, and gives where it ends. */
  async advance(from: number, to: number): Promise<number> {
    this.#stream ??= this.#codec.expand(this.#file);
    const stream = this.#stream;
    while (this.#end < to) {
      this.#signal.throwIfAborted();
      const step = await stream.next().catch((error: unknown) => {
        throw asWimbleError(error, 'DATA_READ', `bad ${this.#codec.name} data`, { place: { file: this.#file.name } });
      });
      if (step.done) break;
      this.#blocks.push(step.value);
      this.#end += step.value.length;
      if (this.#end > Math.max(FREE_BYTES, MAX_RATIO * this.#file.size)) throw tooDense(this.#file.name);
      while (this.#start + this.#blocks[0].length < Math.min(from, this.#end) - KEPT_BYTES) {
        this.#start += (this.#blocks.shift() as Uint8Array).length;
      }
    }
    return this.#end;
  }

  async reset(): Promise<void> {
    await this.#stream?.return?.();
    this.#stream = undefined;
    this.#blocks = [];
    this.#start = 0;
    this.#end = 0;
  }
}

function tooDense(file: string): WimbleError {
  const reason = `the file expands past ${FREE_BYTES >> 20} MiB and past the limit of ${MAX_RATIO} times its size`;
  return new WimbleError('DATA_READ', reason, { place: { file }, hint: 'If you trust it, decompress it first.' });
}

async function* blocksOf(file: ByteSource): AsyncGenerator<Uint8Array> {
  for (let position = 0; position < file.size; position += BLOCK_BYTES) {
    const block = new Uint8Array(Math.min(BLOCK_BYTES, file.size - position));
    yield block.subarray(0, await file.read(block, position));
  }
}
