import { Buffer } from 'node:buffer';

/** Callers work through one array at a time, so one cached view serves. */
function bufferViews(): (bytes: Uint8Array) => Buffer {
  let lastBytes: Uint8Array | undefined;
  let lastBuffer = Buffer.alloc(0);
  return (bytes) => {
    if (bytes !== lastBytes) {
      lastBytes = bytes;
      lastBuffer = Buffer.from(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length);
    }
    return lastBuffer;
  };
}

/** The same memory as a Buffer. */
export const asBuffer = bufferViews();
/** A function's result is written while its argument is being read. */
const asTarget = bufferViews();

/** The same memory as a DataView. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

let lastViewed: Uint8Array | undefined;
let lastView: DataView = new DataView(new ArrayBuffer(0));

/** As `viewOf`, for a caller that asks about one array many times in a row. */
export function asView(bytes: Uint8Array): DataView {
  if (bytes !== lastViewed) [lastViewed, lastView] = [bytes, viewOf(bytes)];
  return lastView;
}

/** An array of each length up to which gathering ASCII codes beats a call into Node. */
const CODES = Array.from({ length: 13 }, (_, length) => Array.from({ length }, () => 0));

export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  if (end - start >= 0 && end - start < CODES.length && end <= bytes.length) {
    const codes = CODES[end - start];
    let seen = 0;
    for (let i = 0; i < codes.length; i++) {
      codes[i] = bytes[start + i];
      seen |= codes[i];
    }
    if (seen < 0x80) return String.fromCharCode.apply(null, codes);
  }
  return asBuffer(bytes).toString('utf8', start, end);
}

export function encodeUtf8(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text));
}

/** Up to this length a loop beats a call into Node. */
const SHORT_TEXT = 32;

/** Writes the text and gives the position after it. `into` must have 3 bytes for each UTF-16 unit. */
export function writeUtf8(text: string, into: Uint8Array, at: number): number {
  if (text.length <= SHORT_TEXT) {
    const { length } = text;
    let seen = 0;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      into[at + i] = code;
      seen |= code;
    }
    if (seen < 0x80) return at + length;
  }
  return at + asTarget(into).write(text, at);
}

/** Orders strings by code point, as their UTF-8 bytes are ordered; `<` orders by UTF-16 unit instead. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return (a.codePointAt(i) as number) - (b.codePointAt(i) as number);
  }
  return a.length - b.length;
}
