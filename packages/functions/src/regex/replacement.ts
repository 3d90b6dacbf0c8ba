import type { Utf8 } from '@wimble/plugin';
import { type Exact, encodeUtf8 } from '@wimble/vector';
import { quoted, refusal } from '../faults.ts';
import { append } from '../text/bytes.ts';
import type { Regex } from './regex.ts';

export function checkedGroup(regex: Regex, group: Exact): number {
  if (group >= 0 && group <= regex.groupCount) return Number(group);
  throw refusal(`the pattern ${quoted(regex.pattern)} has no group ${group}`);
}

/** Pieces of literal text, and the numbers of groups. */
export type Template = readonly (Uint8Array | number)[];

export const DRILL_MARKS = /(\\[\d&\\$]|\$\d)/;
export const POSTGRES_MARKS = /(\\[\d&\\])/;

export function templateOf(replacement: string, marks: RegExp): Template {
  return replacement.split(marks).map((piece, i) => {
    if (i % 2 === 0) return encodeUtf8(piece);
    return piece[1] === '&' ? 0 : /\d/.test(piece[1]) ? Number(piece[1]) : encodeUtf8(piece[1]);
  });
}

/** Writes the text, with its first match or `all` replaced, to `result`, whose memory is its own. */
export function replace(
  regex: Regex,
  data: Uint8Array,
  start: number,
  end: number,
  template: Template,
  all: boolean,
  result: Utf8,
): Utf8 {
  const { groups } = regex;
  let copied = start;
  result.end = 0;
  for (let found = regex.find(data, start, end); found; found = all && regex.findNext(data, start, end)) {
    append(result, data, copied, groups[0]);
    for (const piece of template) {
      if (typeof piece !== 'number') append(result, piece, 0, piece.length);
      else append(result, data, groups[2 * checkedGroup(regex, piece)], groups[2 * piece + 1]);
    }
    copied = groups[1];
  }
  append(result, data, copied, end);
  return result;
}
