import { markContaining } from '@wimble/kernels';
import { type BytesVector, type CaseChanger, caseChanger, decodeUtf8, encodeUtf8, WimbleError } from '@wimble/vector';

export type Matcher = (data: Uint8Array, start: number, end: number) => boolean;

/** Stands for `_` in a segment, whose other items are bytes. */
const ANY = -1;

/** Compiles a LIKE pattern. Matching takes at most the text's length times the pattern's. */
export function likeMatcher(pattern: string, escaper: string, ignoreCase: boolean): Matcher {
  const segments = segmentsOf(pattern, escaper, ignoreCase);
  const match = segmentMatcher(segments);
  return ignoreCase ? folding(match) : match;
}

/** Each matcher takes a kilobyte or so. */
const MAX_MATCHERS = 4096;
const MAX_KEPT_LENGTH = 256;

/** For a pattern that varies by row, as when a join goes round the same ones again and again. */
export function likeCache(escaper: string, ignoreCase: boolean): (pattern: string) => Matcher {
  const matchers = new Map<string, Matcher>();
  return (pattern) => {
    let matcher = matchers.get(pattern);
    if (!matcher) {
      if (matchers.size === MAX_MATCHERS || pattern.length > MAX_KEPT_LENGTH) matchers.clear();
      matcher = likeMatcher(pattern, escaper, ignoreCase);
      matchers.set(pattern, matcher);
    }
    return matcher;
  };
}

/** Searching a whole vector costs about as much as matching one row in this many. */
const SEARCH_WORTH = 8;
/** Below this many rows, a search does not repay its fixed costs. */
const MIN_SEARCH_ROWS = 64;

/**
 * Makes the function that tells which values of a vector may match a pattern, by a search for its longest run of plain
 * characters; `rows` is how many of them will be asked about. Gives undefined if the pattern's ends tell more.
 */
export function likeScreen(
  pattern: string,
  escaper: string,
): ((vector: BytesVector, rows: number) => Uint8Array) | undefined {
  let needle: readonly number[] = [];
  for (const segment of segmentsOf(pattern, escaper, false).slice(1, -1)) {
    for (let [start, end] = [0, 0]; end <= segment.length; end++) {
      if (end < segment.length && segment[end] !== ANY) continue;
      if (end - start > needle.length) needle = [...segment.subarray(start, end)];
      start = end + 1;
    }
  }
  if (needle.length === 0) return undefined;
  const bytes = Uint8Array.from(needle);
  let marks = new Uint8Array(0);
  return (vector, rows) => {
    if (marks.length < vector.length) marks = new Uint8Array(vector.length);
    if (rows < MIN_SEARCH_ROWS || rows * SEARCH_WORTH < vector.length) return marks.fill(1);
    markContaining(vector, bytes, marks);
    return marks;
  };
}

/** Lower case, code point for code point, so that `_` still counts the same characters. */
function foldCase(text: string): string {
  return Array.from(text, (char) => [...char.toLowerCase()][0]).join('');
}

/** The parts between the `%` signs. */
function segmentsOf(pattern: string, escaper: string, ignoreCase: boolean): Int16Array[] {
  const segments: number[][] = [[]];
  let escaped = false;
  for (const char of pattern) {
    const segment = segments[segments.length - 1];
    if (!escaped && char === escaper) escaped = true;
    else if (!escaped && char === '%') segments.push([]);
    else if (!escaped && char === '_') segment.push(ANY);
    else {
      segment.push(...encodeUtf8(ignoreCase ? foldCase(char) : char));
      escaped = false;
    }
  }
  if (escaped) throw new WimbleError('FUNCTION', `the LIKE pattern '${pattern}' ends with its escape character`);
  return segments.map((segment) => Int16Array.from(segment));
}

function segmentMatcher(segments: readonly Int16Array[]): Matcher {
  const [first, last] = [segments[0], segments[segments.length - 1]];
  if (segments.length === 1) return (data, start, end) => matchForward(first, data, start, end) === end;
  const middle = segments.slice(1, -1).filter((segment) => segment.length > 0);
  const skips = middle.map(skipTable);
  return (data, start, end) => {
    let at = matchForward(first, data, start, end);
    const limit = at < 0 ? -1 : matchBackward(last, data, at, end);
    if (limit < 0) return false;
    for (let i = 0; i < middle.length && at >= 0; i++) at = find(middle[i], skips[i], data, at, limit);
    return at >= 0;
  };
}

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** Where the segment ends if it starts at `start`, or -1. */
function matchForward(segment: Int16Array, data: Uint8Array, start: number, end: number): number {
  let at = start;
  for (let i = 0; i < segment.length; i++) {
    if (at >= end || (segment[i] !== ANY && segment[i] !== data[at])) return -1;
    at++;
    if (segment[i] === ANY) while (at < end && isContinuation(data[at])) at++;
  }
  return at;
}

/** Where the segment starts if it ends at `end`, or -1. */
function matchBackward(segment: Int16Array, data: Uint8Array, start: number, end: number): number {
  let at = end;
  for (let i = segment.length - 1; i >= 0; i--) {
    at--;
    if (at < start || (segment[i] !== ANY && segment[i] !== data[at])) return -1;
    if (segment[i] === ANY) while (at > start && isContinuation(data[at])) at--;
  }
  return at;
}

/** Horspool's table: how far a window may move, by its last byte. A segment with `_` has none. */
function skipTable(segment: Int16Array): Int32Array | null {
  if (segment.includes(ANY)) return null;
  const skips = new Int32Array(256).fill(segment.length);
  for (let i = 0; i < segment.length - 1; i++) skips[segment[i]] = segment.length - 1 - i;
  return skips;
}

/** Where the segment's first occurrence ends, or -1. */
function find(segment: Int16Array, skips: Int32Array | null, data: Uint8Array, start: number, end: number): number {
  const last = segment.length - 1;
  if (skips) {
    const lastByte = segment[last];
    for (let at = start + last; at < end; at += skips[data[at]]) {
      if (data[at] === lastByte && matchForward(segment, data, at - last, end) >= 0) return at + 1;
    }
    return -1;
  }
  for (let at = start; at + last < end; at++) {
    const after = isContinuation(data[at]) ? -1 : matchForward(segment, data, at, end);
    if (after >= 0) return after;
  }
  return -1;
}

let folder: CaseChanger | undefined;

function folding(match: Matcher): Matcher {
  folder ??= caseChanger(foldCase);
  const fold = folder;
  let folded = new Uint8Array(0);
  return (data, start, end) => {
    if (folded.length < end - start) folded = new Uint8Array(2 * (end - start));
    if (fold(data, start, end, folded)) return match(folded, 0, end - start);
    const text = encodeUtf8(foldCase(decodeUtf8(data, start, end)));
    return match(text, 0, text.length);
  };
}
