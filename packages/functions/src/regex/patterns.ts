import type { RE2JS } from 're2js';
import { quoted, refusal } from '../faults.ts';
import { Regex } from './regex.ts';

/** From the text of a pattern to its regular expression. */

/** Bounds what a column of patterns leaves behind. */
const MAX_CACHED = 64;

const cache = new Map<string, Regex>();

function compile(pattern: string, flags: string): RE2JS {
  // Required here, not imported, so that the library is not evaluated at start-up.
  const { RE2JS } = require('re2js') as typeof import('re2js');
  let options = 0;
  for (const flag of flags) {
    if (flag === 'i') options |= RE2JS.CASE_INSENSITIVE;
    else if (flag === 'c') options &= ~RE2JS.CASE_INSENSITIVE;
    else if (flag === 's') options |= RE2JS.DOTALL;
    else if (flag === 'm' || flag === 'n') options |= RE2JS.MULTILINE;
    else if (flag !== 'g') {
      throw refusal(`${quoted(flag)} is not a flag of regular expressions`, {
        hint: 'The flags are i, c, s, m, n and g.',
      });
    }
  }
  try {
    return RE2JS.compile(pattern, options);
  } catch (error) {
    throw refusal(`${quoted(pattern)} is not a valid regular expression: ${(error as Error).message}`, {
      hint: "The syntax is RE2's, which has no backreferences or lookaround.",
    });
  }
}

export function regexOf(pattern: string, flags: string): Regex {
  const key = `${flags.length}:${flags}${pattern}`;
  let regex = cache.get(key);
  if (!regex) {
    if (cache.size >= MAX_CACHED) cache.clear();
    regex = new Regex(compile(pattern, flags));
    cache.set(key, regex);
  }
  return regex;
}

const literal = (character: string): string => (/[ -/:-@[-^`{-~]/.test(character) ? `\\${character}` : character);

/** A LIKE or SIMILAR TO pattern as a regular expression. `operators` are the characters that keep their meaning. */
export function fromWildcards(pattern: string, escaper: string, operators: string): string {
  if ([...escaper].length > 1) throw refusal(`the escape ${quoted(escaper)} is more than one character`);
  let source = '';
  let escaped = false;
  let depth = 0;
  for (const character of pattern) {
    if (escaped) {
      source += operators !== '' && /[dDsSwW]/.test(character) ? `\\${character}` : literal(character);
      escaped = false;
    } else if (character === escaper) escaped = true;
    else if (depth > 0 || operators.includes(character)) {
      depth += Number(character === '[') - Number(character === ']' && depth > 0);
      source += character === '\\' ? '\\\\' : character;
    } else source += character === '%' ? '.*' : character === '_' ? '.' : literal(character);
  }
  if (escaped) throw refusal(`the pattern ${quoted(pattern)} ends with its escape character`);
  return source;
}
