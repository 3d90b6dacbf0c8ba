import type { BoundCall, Evaluate, Parameter, Utf8 } from '@wimble/plugin';
import { type DataType, decodeUtf8, type Exact, type Raw, Types } from '@wimble/vector';
import { define, lastOf, prepared, type Variant } from '../define.ts';
import { emptyRange, pointAt, type ReadString, stringArgument } from '../text/bytes.ts';
import { fromWildcards, regexOf } from './patterns.ts';
import type { Regex } from './regex.ts';
import { checkedGroup, DRILL_MARKS, POSTGRES_MARKS, replace, templateOf } from './replacement.ts';

const { bigint, boolean, varchar } = Types;
const texts = Types.list(varchar);

/** What a function gives for a text. A `Utf8` result is written to `result`. */
type Apply = (regex: Regex, data: Uint8Array, start: number, end: number, result: Utf8, group: Exact) => Raw | Utf8;

type Compile = (pattern: string, option: string | undefined) => Regex;

/** Remembers the last expression. */
function compiler(compile: Compile): (pattern: string | undefined, option: string | undefined) => Regex {
  let last: { pattern: string | undefined; option: string | undefined; regex: Regex } | undefined;
  return (pattern, option) => {
    if (!last || last.pattern !== pattern || last.option !== option) {
      last = { pattern, option, regex: compile(pattern ?? '', option) };
    }
    return last.regex;
  };
}

const withFlags: Compile = (pattern, flags) => regexOf(pattern, flags ?? '');

/** A function of a text, a pattern and, if `optional` is 1, a text that tells how to read the pattern. */
function matching(returns: DataType, apply: Apply, compile = withFlags, optional = 1): Variant {
  const setup = (call: BoundCall): Evaluate => {
    const [patternOf, optionOf, regexFor, result] = [
      stringArgument(call, 1),
      stringArgument(call, 2),
      compiler(compile),
      emptyRange(),
    ];
    return (
      data: Uint8Array,
      start: number,
      end: number,
      pattern: Uint8Array,
      from: number,
      to: number,
      option?: Uint8Array,
      first?: number,
      last?: number,
    ) => apply(regexFor(patternOf(pattern, from, to), optionOf(option, first, last)), data, start, end, result, 0);
  };
  return prepared(new Array<Parameter>(2 + optional).fill(varchar), returns, setup, { optional, text: 'utf8' });
}

const fixedFlags = (flags: string, returns: DataType, apply: Apply): Variant =>
  matching(returns, apply, (pattern) => regexOf(pattern, flags), 0);

/** A function of a text, a pattern, the number of a group, and optional flags. */
function ofGroup(returns: DataType, apply: Apply): Variant {
  const setup = (call: BoundCall): Evaluate => {
    const [patternOf, flagsOf, regexFor, result] = [
      stringArgument(call, 1),
      stringArgument(call, 3),
      compiler(withFlags),
      emptyRange(),
    ];
    return (
      data: Uint8Array,
      start: number,
      end: number,
      pattern: Uint8Array,
      from: number,
      to: number,
      group: Exact,
      ...flags: Parameters<ReadString>
    ) => apply(regexFor(patternOf(pattern, from, to), flagsOf(...flags)), data, start, end, result, group);
  };
  return prepared([varchar, varchar, bigint, varchar], returns, setup, { optional: 1, text: 'utf8' });
}

function replacing(call: BoundCall): Evaluate {
  const [patternOf, replacementOf, flagsOf] = [1, 2, 3].map((index) => stringArgument(call, index));
  const [regexFor, result] = [compiler(withFlags), emptyRange()];
  const templateFor = lastOf((replacement) =>
    templateOf(replacement, call.types.length > 3 ? POSTGRES_MARKS : DRILL_MARKS),
  );
  return (
    data: Uint8Array,
    start: number,
    end: number,
    pattern: Uint8Array,
    from: number,
    to: number,
    fresh: Uint8Array,
    first: number,
    last: number,
    ...rest: Parameters<ReadString>
  ) => {
    const flags = flagsOf(...rest);
    const regex = regexFor(patternOf(pattern, from, to), flags);
    return replace(
      regex,
      data,
      start,
      end,
      templateFor(replacementOf(fresh, first, last) ?? ''),
      flags?.includes('g') !== false,
      result,
    );
  };
}

const found: Apply = (regex, data, start, end) => regex.test(data, start, end);
const foundWhole: Apply = (regex, data, start, end) => regex.testExact(data, start, end);

function wildcards(flags: string, operators: string, defaultEscaper: string): Variant {
  return matching(boolean, foundWhole, (pattern, escaper = defaultEscaper) =>
    regexOf(fromWildcards(pattern, escaper, operators), flags),
  );
}

/** A group of the last match. */
const rangeOf = ({ groups }: Regex, group: number, data: Uint8Array, result: Utf8): Utf8 | null =>
  groups[2 * group] < 0 ? null : pointAt(result, data, groups[2 * group], groups[2 * group + 1]);

const textOf = ({ groups }: Regex, group: number, data: Uint8Array): string | null =>
  groups[2 * group] < 0 ? null : decodeUtf8(data, groups[2 * group], groups[2 * group + 1]);

/** What the groups of the first match caught, or the whole match if the pattern has no group. */
function groupsOf(regex: Regex, data: Uint8Array, start: number, end: number): (string | null)[] | null {
  if (!regex.find(data, start, end)) return null;
  if (regex.groupCount === 0) return [textOf(regex, 0, data)];
  return Array.from({ length: regex.groupCount }, (_, i) => textOf(regex, i + 1, data));
}

const extract: Apply = (regex, data, start, end, result, group) => {
  const index = checkedGroup(regex, group);
  return (regex.find(data, start, end) && rangeOf(regex, index, data, result)) || pointAt(result, data, start, start);
};

const firstMatch: Apply = (regex, data, start, end, result) =>
  regex.find(data, start, end) ? rangeOf(regex, 0, data, result) : null;

const firstGroup: Apply = (regex, data, start, end, result) =>
  regex.find(data, start, end) ? rangeOf(regex, Math.min(1, regex.groupCount), data, result) : null;

const extractAll: Apply = (regex, data, start, end, _, group) => {
  const [index, all] = [checkedGroup(regex, group), [] as (string | null)[]];
  for (let more = regex.find(data, start, end); more; more = regex.findNext(data, start, end)) {
    all.push(textOf(regex, index, data));
  }
  return all;
};

const countMatches: Apply = (regex, data, start, end) => {
  let count = 0;
  for (let more = regex.find(data, start, end); more; more = regex.findNext(data, start, end)) count++;
  return count;
};

/** An empty match parts nothing at either end, or straight after another match. */
const split: Apply = (regex, data, start, end) => {
  const [pieces, { groups }] = [[] as string[], regex];
  let first = start;
  for (let more = regex.find(data, start, end); more; more = regex.findNext(data, start, end)) {
    if (groups[1] === first || groups[0] === end) continue;
    pieces.push(decodeUtf8(data, first, groups[0]));
    first = groups[1];
  }
  return [...pieces, decodeUtf8(data, first, end)];
};

export const regex = [
  define(
    '~',
    'Whether a pattern matches anywhere in a text.',
    ["'drill' ~ 'l+$'", 'true'],
    fixedFlags('', boolean, found),
  ),
  define('~*', 'As `~`, ignoring case.', ["'DRILL' ~* '^dr'", 'true'], fixedFlags('i', boolean, found)),
  define('regexp_like', 'As `~`, with flags.', ["regexp_like('DRILL', 'ill', 'i')", 'true'], matching(boolean, found)),
  define(
    'regexp_matches regexp_full_match',
    'Whether a pattern matches the whole text, as in Drill. The function of this name in DuckDB is `regexp_like`.',
    ["regexp_matches('drill', 'ill')", 'false'],
    matching(boolean, foundWhole),
  ),
  define(
    'regexp_replace',
    'Replaces every match; `$1` or `\\1` stands for a group. With flags it works as in PostgreSQL: only `\\1` is a group, ' +
      'and only the first match is replaced unless they include `g`.',
    [String.raw`regexp_replace('a1 b2', '(\w)(\d)', '$2$1')`, '1a 2b'],
    prepared([varchar, varchar, varchar, varchar], varchar, replacing, { optional: 1, text: 'utf8' }),
  ),
  define(
    'regexp_extract',
    'A group of the first match, where 0 is all of it; empty text if there is none. Without a number, the list of the groups.',
    [String.raw`regexp_extract('order 12-345', '(\d+)-(\d+)', 2)`, '345'],
    ofGroup(varchar, extract),
    fixedFlags('', texts, (pattern, data, start, end) => groupsOf(pattern, data, start, end) ?? []),
  ),
  define(
    'regexp_extract_all',
    'Every match, or one group of each.',
    [String.raw`regexp_extract_all('1, 22, 333', '\d+')`, '["1","22","333"]'],
    ofGroup(texts, extractAll),
    fixedFlags('', texts, extractAll),
  ),
  define(
    'regexp_match',
    'The groups of the first match, or all of it if the pattern has none. NULL if nothing matches.',
    ["regexp_match('key=value', '(.*)=(.*)')", '["key","value"]'],
    matching(texts, groupsOf),
  ),
  define(
    'regexp_substr',
    'The first match, or NULL.',
    [String.raw`regexp_substr('order 12-345', '\d+')`, '12'],
    fixedFlags('', varchar, firstMatch),
  ),
  define(
    'substring',
    'With a pattern in place of a position: the first group of its first match, or all of it if it has none.',
    ["substring('user@example.org' FROM '@(.*)')", 'example.org'],
    fixedFlags('', varchar, firstGroup),
  ),
  define(
    'regexp_count',
    'The number of matches.',
    ["regexp_count('banana', 'an')", '2'],
    fixedFlags('', bigint, countMatches),
  ),
  define(
    'regexp_split_to_array string_split_regex',
    'The pieces between matches.',
    ["regexp_split_to_array('a, b;c', '[,;] *')", '["a","b","c"]'],
    matching(texts, split),
  ),
  define(
    'similar_to',
    "Whether the whole text matches SQL's kind of pattern, also written `text SIMILAR TO pattern ESCAPE character`.",
    ["'abc' SIMILAR TO '%(b|d)_'", 'true'],
    wildcards('s', '|*+?{}()[],', '\\'),
  ),
  define(
    'ilike',
    "Drill's spelling of `text ILIKE pattern`.",
    ["ilike('Drill', 'dr%')", 'true'],
    wildcards('is', '', ''),
  ),
].flat();
