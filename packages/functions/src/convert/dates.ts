import type { BoundCall, Evaluate } from '@wimble/plugin';
import {
  type DataType,
  dayOf,
  type Exact,
  MICROS_PER_SECOND,
  parseRaw,
  type Raw,
  Types,
  timeOfDay,
  typeName,
} from '@wimble/vector';
import { define, lastOf, prepared, scalar, type Variant } from '../define.ts';
import { quoted, refusal } from '../faults.ts';
import { floorQuotientExact } from '../math/exact.ts';
import { stringArgument } from '../text/bytes.ts';
import { ofNow } from '../time/clock.ts';
import { sinceEpoch } from '../time/construction.ts';
import { MICROS_PER_MILLI } from '../time/units.ts';
import { readTimestamp, timestampWriter } from './date-text.ts';
import { type DateToken, drillTokens, postgresTokens, strftimeTokens } from './date-tokens.ts';

const { bigint, boolean, date, double, time, timestamp, varchar } = Types;

type Language = (pattern: string) => readonly DateToken[];

const itself = (at: Exact): Exact => at;
const unixSeconds = (at: Exact): Exact => floorQuotientExact(at, MICROS_PER_SECOND);

function writing(language: Language): Variant[] {
  const setup = (call: BoundCall): Evaluate => {
    const [patternOf, writerFor] = [stringArgument(call, 1), lastOf((pattern) => timestampWriter(language(pattern)))];
    return (at: Exact, data: Uint8Array, start: number, end: number) =>
      writerFor(patternOf(data, start, end) ?? '')(at);
  };
  return [timestamp, time].map((type) => prepared([type, varchar], varchar, setup, { text: 'utf8' }));
}

function mismatch(text: string, pattern: string): never {
  throw refusal(`${quoted(text)} is not a date or time of the pattern ${quoted(pattern)}`);
}

function reading(
  language: Language,
  returns: DataType,
  convert: (at: Exact) => Raw,
  otherwise: (text: string, pattern: string) => null = mismatch,
): Variant {
  // A date or a time alone is taken as it is written, whatever its zone.
  const inUtc = returns.kind !== 'date' && returns.kind !== 'time';
  return prepared([varchar, varchar], returns, () => {
    const tokensOf = lastOf(language);
    return (text: string, pattern: string) => {
      const at = readTimestamp(text, tokensOf(pattern), inUtc);
      return at === undefined ? otherwise(text, pattern) : convert(at);
    };
  });
}

function readingIso(type: DataType): Variant {
  return scalar([varchar], type, (text: string) => {
    const value = parseRaw(text, type, true);
    if (value !== undefined) return value;
    throw refusal(`${quoted(text)} is not a ${typeName(type)} in ISO 8601 form`, { hint: 'Give a pattern after it.' });
  });
}

export const dates = [
  define(
    'to_char',
    'A date, time or timestamp as text, by a [Joda pattern](#date-patterns).',
    ["to_char(DATE '2024-03-09', 'EEE d MMM yyyy')", 'Sat 9 Mar 2024'],
    ...writing(drillTokens),
  ),
  define(
    'to_date date',
    'The date in a text, by a Joda pattern or else in ISO form; or the date of so many milliseconds since 1970.',
    ["to_date('09/03/2024', 'dd/MM/yyyy')", '2024-03-09'],
    reading(drillTokens, date, dayOf),
    readingIso(date),
    scalar([double], date, (millis: number) => dayOf(sinceEpoch(millis, MICROS_PER_MILLI))),
    scalar([timestamp], date, dayOf),
  ),
  define(
    'to_time',
    'As `to_date`, for a time.',
    ["to_time('2:30 PM', 'h:mm a')", '14:30:00'],
    reading(drillTokens, time, timeOfDay),
    readingIso(time),
    scalar([double], time, (millis: number) => timeOfDay(sinceEpoch(millis, MICROS_PER_MILLI))),
  ),
  define(
    'to_timestamp',
    'As `to_date`, for a timestamp, but a number is in seconds. A text that names a zone is converted to UTC.',
    ["to_timestamp('2024-03-09 14:30 +02:00', 'yyyy-MM-dd HH:mm ZZ')", '2024-03-09 12:30:00'],
    reading(drillTokens, timestamp, itself),
    readingIso(timestamp),
    scalar([double], timestamp, (seconds: number) => sinceEpoch(seconds, MICROS_PER_SECOND)),
  ),
  define(
    'sql_to_date',
    'The date in a text, by a PostgreSQL pattern.',
    ["sql_to_date('09 Mar 2024', 'DD Mon YYYY')", '2024-03-09'],
    reading(postgresTokens, date, dayOf),
  ),
  define(
    'sql_to_time',
    'The time in a text, by a PostgreSQL pattern.',
    ["sql_to_time('14.30', 'HH24.MI')", '14:30:00'],
    reading(postgresTokens, time, timeOfDay),
  ),
  define(
    'sql_to_timestamp',
    'The timestamp in a text, by a PostgreSQL pattern.',
    ["sql_to_timestamp('20240309 0230 pm', 'YYYYMMDD HH12MI am')", '2024-03-09 14:30:00'],
    reading(postgresTokens, timestamp, itself),
  ),
  define(
    'strftime',
    'A date, time or timestamp as text, by a C pattern.',
    ["strftime(DATE '2024-03-09', '%A %-d %B %Y')", 'Saturday 9 March 2024'],
    ...writing(strftimeTokens),
  ),
  define(
    'strptime',
    'The timestamp in a text, by a C pattern.',
    ["strptime('Jun 12 1998', '%b %d %Y')", '1998-06-12 00:00:00'],
    reading(strftimeTokens, timestamp, itself),
  ),
  define(
    'try_strptime',
    'As `strptime`, but NULL for text that does not fit.',
    ["try_strptime('2023-02-29', '%Y-%m-%d')", 'NULL'],
    reading(strftimeTokens, timestamp, itself, () => null),
  ),
  define(
    'unix_timestamp',
    'The whole seconds from 1970 to a timestamp, to a text of a Joda pattern, or to now.',
    ["unix_timestamp('1970-01-02', 'yyyy-MM-dd')", '86400'],
    reading(drillTokens, bigint, unixSeconds),
    scalar([timestamp], bigint, unixSeconds),
    ofNow(bigint, unixSeconds),
  ),
  define(
    'isdate',
    'Whether a text can be cast to DATE. False for NULL.',
    ["isdate('2023-02-29')", 'false'],
    scalar([varchar], boolean, (text: string | null) => text !== null && parseRaw(text, date, true) !== undefined, {
      nulls: 'INTERNAL',
    }),
  ),
].flat();
