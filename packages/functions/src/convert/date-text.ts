import type { Utf8 } from '@wimble/plugin';
import {
  civilFromDays,
  dayOf,
  daysFromCivil,
  type Exact,
  encodeUtf8,
  MICROS_PER_SECOND,
  remainder,
  timeOfDay,
  timestampAt,
} from '@wimble/vector';
import { append, appendString, emptyRange, roomFor } from '../text/bytes.ts';
import { MICROS_PER_HOUR, MICROS_PER_MINUTE } from '../time/units.ts';
import {
  DAY_NAMES,
  dayOfWeek,
  dayOfYear,
  isoDayOfWeek,
  isoWeek,
  isoYear,
  isoYearStart,
  MONTH_NAMES,
} from '../time/weeks.ts';
import { toUtc } from '../time/zones.ts';
import type { DateField, DateToken } from './date-tokens.ts';

/** Timestamps to and from text, by the tokens of a pattern. */

const hourOf = (micros: number): number => Math.floor(micros / MICROS_PER_HOUR) | 0;

/** Each field's most digits, and its value on a day at a time. */
const FIELDS: Record<DateField, readonly [digits: number, valueAt: (days: number, micros: number) => number]> = {
  year: [4, (days) => civilFromDays(days).year],
  shortYear: [2, (days) => Math.abs(civilFromDays(days).year) % 100],
  isoYear: [4, isoYear],
  quarter: [1, (days) => Math.ceil(civilFromDays(days).month / 3)],
  month: [2, (days) => civilFromDays(days).month],
  isoWeek: [2, isoWeek],
  day: [2, (days) => civilFromDays(days).day],
  dayOfYear: [3, dayOfYear],
  dayOfWeek: [1, dayOfWeek],
  isoDayOfWeek: [1, isoDayOfWeek],
  sundayAsOne: [1, (days) => dayOfWeek(days) + 1],
  hour: [2, (_, micros) => hourOf(micros)],
  hourFromOne: [2, (_, micros) => hourOf(micros) || 24],
  clockHour: [2, (_, micros) => hourOf(micros) % 12 || 12],
  halfDayHour: [2, (_, micros) => hourOf(micros) % 12],
  halfDay: [1, (_, micros) => Math.floor(hourOf(micros) / 12)],
  minute: [2, (_, micros) => (Math.floor(micros / MICROS_PER_MINUTE) | 0) % 60],
  second: [2, (_, micros) => (Math.floor(micros / MICROS_PER_SECOND) | 0) % 60],
};

type Write = (into: Utf8, days: number, micros: number) => void;

const [ZERO, MINUS] = [48, 45];
/** Of a 32-bit integer. */
const MAX_DIGITS = 10;

function writeNumber(into: Utf8, value: number, width: number, fill: number): void {
  const data = roomFor(into, 1 + Math.max(width, MAX_DIGITS));
  if (value < 0) data[into.end++] = MINUS;
  let left = Math.abs(value) | 0;
  let digits = 1;
  for (let power = 10; power <= left; power *= 10) digits++;
  const first = into.end;
  into.end += Math.max(width, digits);
  for (let at = into.end - 1; at >= first; at--, left = (left / 10) | 0)
    data[at] = digits-- > 0 ? ZERO + (left % 10) : fill;
}

function writerOf(token: DateToken): Write {
  switch (token.kind) {
    case 'literal':
    case 'zone': {
      const bytes = encodeUtf8(token.kind === 'zone' ? token.utc : token.text);
      return (into) => append(into, bytes, 0, bytes.length);
    }
    case 'number': {
      const [, valueAt] = FIELDS[token.field];
      const [width, fill] = token.fill === '' ? [0, 0] : [token.width, token.fill.charCodeAt(0)];
      return (into, days, micros) => writeNumber(into, valueAt(days, micros), width, fill);
    }
    case 'name':
      return (into, days, micros) =>
        appendString(into, token.names[FIELDS[token.field][1](days, micros) - token.first]);
    case 'fraction':
      return (into, _, micros) => {
        const digits = String(remainder(micros, MICROS_PER_SECOND)).padStart(6, '0');
        appendString(into, digits.padEnd(token.width, '0').slice(0, token.width));
      };
  }
}

/** Makes the function that spells a timestamp. Its result is valid until its next call. */
export function timestampWriter(tokens: readonly DateToken[]): (at: Exact) => Utf8 {
  const [writers, result] = [tokens.map(writerOf), emptyRange()];
  return (at) => {
    const [days, micros] = [dayOf(at), timeOfDay(at)];
    result.end = 0;
    for (const write of writers) write(result, days, micros);
    return result;
  };
}

interface Reading {
  readonly fields: Partial<Record<DateField, number>>;
  micros: number;
  zone?: string;
}

/** A name is read in full or by its first three letters, whichever the pattern would write. */
const FULL_NAMES: Partial<Record<DateField, readonly string[]>> = { month: MONTH_NAMES, dayOfWeek: DAY_NAMES };

const ZONE = /[+-]\d\d?(?::?\d\d)?|[A-Za-z][\w/+-]*(?::\d\d)?/y;

function skipSpaces(text: string, start: number): number {
  let at = start;
  while (text[at] === ' ') at++;
  return at;
}

function digitsAt(text: string, start: number, most: number): string {
  let end = start;
  while (end - start < most && text[end] >= '0' && text[end] <= '9') end++;
  return text.slice(start, end);
}

/** Gives the position after the token, or -1 if the text does not have it. */
function readToken(token: DateToken, text: string, start: number, reading: Reading): number {
  const at = skipSpaces(text, start);
  switch (token.kind) {
    case 'literal': {
      const wanted = token.text.trim();
      return text.startsWith(wanted, at) ? at + wanted.length : -1;
    }
    case 'number': {
      const digits = digitsAt(text, at, Math.max(token.width, FIELDS[token.field][0]));
      reading.fields[token.field] = Number(digits);
      return digits === '' ? -1 : at + digits.length;
    }
    case 'name': {
      const word = /^[a-z]*/.exec(text.slice(at).toLowerCase())?.[0] ?? '';
      const names = (FULL_NAMES[token.field] ?? token.names).map((name) => name.toLowerCase());
      const index = names.findIndex((name) => word.startsWith(name.slice(0, 3)));
      reading.fields[token.field] = index + token.first;
      return index < 0 ? -1 : at + (word.startsWith(names[index]) ? names[index].length : 3);
    }
    case 'fraction': {
      const digits = digitsAt(text, at, 9);
      reading.micros = Number(digits.padEnd(6, '0').slice(0, 6));
      return digits === '' ? -1 : at + digits.length;
    }
    case 'zone':
      ZONE.lastIndex = at;
      reading.zone = ZONE.exec(text)?.[0];
      return reading.zone === undefined ? -1 : ZONE.lastIndex;
  }
}

/** Years of two digits from this one on are of the 20th century, as in POSIX. */
const CENTURY_PIVOT = 69;

function daysOf(fields: Reading['fields']): number {
  const { shortYear = 70, quarter = 1, month = 3 * quarter - 2, day = 1 } = fields;
  const year = fields.year ?? shortYear + (shortYear < CENTURY_PIVOT ? 2000 : 1900);
  if (fields.day === undefined && fields.dayOfYear !== undefined) return daysFromCivil(year, 1, fields.dayOfYear);
  if (fields.day !== undefined || fields.isoWeek === undefined) return daysFromCivil(year, month, day);
  const weekday = fields.isoDayOfWeek ?? (fields.dayOfWeek === 0 ? 7 : (fields.dayOfWeek ?? 1));
  return isoYearStart(fields.isoYear ?? year) + 7 * (fields.isoWeek - 1) + weekday - 1;
}

function microsOf({ fields, micros }: Reading): number {
  const { clockHour = 0, halfDayHour = clockHour % 12, halfDay = 0, hourFromOne, minute = 0, second = 0 } = fields;
  const noon = fields.halfDay === undefined && clockHour === 12;
  const hour = fields.hour ?? hourFromOne ?? (noon ? 12 : halfDayHour + 12 * halfDay);
  return (hour % 24) * MICROS_PER_HOUR + minute * MICROS_PER_MINUTE + second * MICROS_PER_SECOND + micros;
}

/**
 * Undefined unless the whole text has the pattern's form and names a real moment. Absent fields are those of
 * 1970-01-01 00:00. `inUtc` applies a zone that the text names; without it the zone is passed over.
 */
export function readTimestamp(text: string, tokens: readonly DateToken[], inUtc: boolean): Exact | undefined {
  const reading: Reading = { fields: {}, micros: 0 };
  let at = 0;
  for (let i = 0; i < tokens.length && at >= 0; i++) at = readToken(tokens[i], text, at, reading);
  if (at < 0 || skipSpaces(text, at) < text.length) return undefined;
  const local = timestampAt(daysOf(reading.fields), microsOf(reading));
  const [days, micros] = [dayOf(local), timeOfDay(local)];
  // A field out of range, such as 30 February, has carried into another and so does not read back.
  for (const token of tokens) {
    if (
      (token.kind === 'number' || token.kind === 'name') &&
      FIELDS[token.field][1](days, micros) !== reading.fields[token.field]
    )
      return undefined;
  }
  return inUtc && reading.zone !== undefined ? toUtc(local, reading.zone) : local;
}
