import { Buffer } from 'node:buffer';
import type { ByteSource, Statistics } from '@wimble/plugin';
import { asWimbleError } from '@wimble/vector';
import { type Metadata, parseMetadata } from './metadata.ts';
import { statisticsOf } from './statistics.ts';

export interface Footer extends Metadata {
  /** Each row group as JSON text, which costs far less than objects to send to a worker. */
  readonly packed: readonly string[];
  readonly statistics: Statistics;
}

/** `| "PAR1" | pages | footer | u32 length of the footer | "PAR1" |` */
const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';
const TAIL_BYTES = 8;
/** One read of this much gets most footers whole. */
const FIRST_READ_BYTES = 128 << 10;
/** Over a network, the first read is this share of the file, so that it does not outweigh a selective scan. */
const REMOTE_SHARE = 1 / 64;
const MIN_REMOTE_BYTES = 16 << 10;
/** A parsed footer takes about five times its bytes. */
const MAX_CACHED_BYTES = 8 << 20;

/** Parsed footers, least recently used first. A hit needs the very same bytes, so it is never stale. */
const cache = new Map<string, { readonly bytes: Buffer; readonly footer: Footer }>();
let cachedBytes = 0;

export async function readFooter(source: ByteSource): Promise<Footer> {
  try {
    const bytes = await footerBytes(source);
    const key = `${source.size} ${source.name}`;
    const known = cache.get(key);
    const entry = known?.bytes.equals(bytes)
      ? known
      : { bytes: Buffer.from(bytes), footer: await parse(bytes, source) };
    forget(key);
    cache.set(key, entry);
    cachedBytes += entry.bytes.length;
    // The latest stays whatever its size, since the same query asks for it again.
    for (const oldest of cache.keys()) {
      if (cachedBytes <= MAX_CACHED_BYTES || oldest === key) break;
      forget(oldest);
    }
    return entry.footer;
  } catch (error) {
    throw asWimbleError(error, 'DATA_READ', 'cannot read the file as Parquet', { place: { file: source.name } });
  }
}

function forget(key: string): void {
  cachedBytes -= cache.get(key)?.bytes.length ?? 0;
  cache.delete(key);
}

async function parse(bytes: Buffer, source: ByteSource): Promise<Footer> {
  const metadata = await parseMetadata(bytes, source.size);
  const packed = metadata.groups.map((group) => JSON.stringify(group));
  return { ...metadata, packed, statistics: await statisticsOf(metadata, source) };
}

async function footerBytes(source: ByteSource): Promise<Buffer> {
  const room = source.size - MAGIC.length - TAIL_BYTES;
  if (room <= 0) throw new Error(`it has only ${source.size} bytes`);
  const most = source.prefetch ? Math.max(MIN_REMOTE_BYTES, Math.ceil(source.size * REMOTE_SHARE)) : Infinity;
  let tail = await readTail(source, Math.min(source.size, FIRST_READ_BYTES, most));
  const magic = tail.toString('latin1', tail.length - MAGIC.length);
  if (magic === ENCRYPTED_MAGIC) throw new Error('it is encrypted');
  if (magic !== MAGIC) throw new Error(`it does not end in ${MAGIC}, so it is truncated or of another format`);
  const length = tail.readUInt32LE(tail.length - TAIL_BYTES);
  if (length > room) throw new Error(`its footer claims ${length} bytes, more than the file has`);
  if (length + TAIL_BYTES > tail.length) tail = await readTail(source, length + TAIL_BYTES);
  return tail.subarray(tail.length - TAIL_BYTES - length, tail.length - TAIL_BYTES);
}

async function readTail(source: ByteSource, length: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(length);
  if ((await source.read(bytes, source.size - length)) < length) throw new Error('it was truncated while being read');
  return bytes;
}
