import type { Call, FunctionDefinition } from '@wimble/plugin';
import {
  civilFromDays,
  type DataType,
  dayOf,
  decimalToDouble,
  type Exact,
  type Interval,
  MICROS_PER_SECOND,
  remainder,
  Types,
  timeOfDay,
  typeName,
} from '@wimble/vector';
import { define, scalar, type Variant } from '../define.ts';
import {
  type ByUnit,
  forUnit,
  MICROS_PER_HOUR,
  MICROS_PER_MILLI,
  MICROS_PER_MINUTE,
  ofUnit,
  unitName,
} from './units.ts';
import { DAY_NAMES, dayOfWeek, dayOfYear, isoDayOfWeek, isoWeek, isoYear, MONTH_NAMES } from './weeks.ts';

const { bigint, date, double, interval, time, timestamp, varchar } = Types;

const SECONDS_PER_DAY = 86_400;
/** PostgreSQL's length of a year, where an interval must be given in seconds. */
const DAYS_PER_YEAR = 365.25;

type Parts<Value> = ByUnit<(value: Value) => number>;

/** The quotient towards zero, and never -0. */
function whole(dividend: number, divisor: number): number {
  return Math.trunc(dividend / divisor) + 0;
}

/** Centuries and millennia count from year 1, and there is no zeroth. */
function ordinalSpan(days: number, years: number): number {
  const { year } = civilFromDays(days);
  return year > 0 ? Math.ceil(year / years) : whole(year, years) - 1;
}

const CALENDAR_PARTS: Parts<number> = {
  millennium: (days) => ordinalSpan(days, 1000),
  century: (days) => ordinalSpan(days, 100),
  decade: (days) => Math.floor(civilFromDays(days).year / 10),
  year: (days) => civilFromDays(days).year,
  quarter: (days) => ((civilFromDays(days).month + 2) / 3) | 0,
  month: (days) => civilFromDays(days).month,
  week: isoWeek,
  day: (days) => civilFromDays(days).day,
  dow: dayOfWeek,
  isodow: isoDayOfWeek,
  doy: dayOfYear,
  isoyear: isoYear,
  yearweek: (days) => isoYear(days) * 100 + isoWeek(days),
};

const TIME_PARTS: Parts<number> = {
  hour: (micros) => whole(micros, MICROS_PER_HOUR),
  minute: (micros) => whole(remainder(micros, MICROS_PER_HOUR), MICROS_PER_MINUTE),
  second: (micros) => remainder(micros, MICROS_PER_MINUTE) / MICROS_PER_SECOND,
  millisecond: (micros) => whole(remainder(micros, MICROS_PER_MINUTE), MICROS_PER_MILLI),
  microsecond: (micros) => remainder(micros, MICROS_PER_MINUTE),
  epoch: (micros) => micros / MICROS_PER_SECOND,
};

/** The parts of another type, by way of a conversion. */
function through<From>(parts: Parts<number>, convert: (value: From) => number): Parts<From> {
  return Object.fromEntries(Object.entries(parts).map(([unit, part]) => [unit, (value: From) => part(convert(value))]));
}

const DATE_PARTS: Parts<number> = {
  ...CALENDAR_PARTS,
  ...through(TIME_PARTS, () => 0),
  epoch: (days) => days * SECONDS_PER_DAY,
};

const TIMESTAMP_PARTS: Parts<Exact> = {
  ...through(CALENDAR_PARTS, dayOf),
  ...through(TIME_PARTS, timeOfDay),
  epoch: (micros) => decimalToDouble(micros, 6),
};

const INTERVAL_PARTS: Parts<Interval> = {
  millennium: ([months]) => whole(months, 12_000),
  century: ([months]) => whole(months, 1200),
  decade: ([months]) => whole(months, 120),
  year: ([months]) => whole(months, 12),
  quarter: ([months]) => whole(months % 12, 3) + 1,
  month: ([months]) => (months % 12) + 0,
  week: ([, days]) => whole(days, 7),
  day: ([, days]) => days,
  ...through(TIME_PARTS, ([, , micros]: Interval) => Number(BigInt(micros) % BigInt(MICROS_PER_HOUR))),
  hour: ([, , micros]) => Number(BigInt(micros) / BigInt(MICROS_PER_HOUR)),
  epoch: ([months, days, micros]) =>
    (whole(months, 12) * DAYS_PER_YEAR + (months % 12) * 30 + days) * SECONDS_PER_DAY + decimalToDouble(micros, 6),
};

const PARTS_BY_TYPE: readonly (readonly [DataType, Parts<never>])[] = [
  [timestamp, TIMESTAMP_PARTS],
  [date, DATE_PARTS],
  [time, TIME_PARTS],
  [interval, INTERVAL_PARTS],
];

function typeOfPart(unit: string): DataType {
  return unit === 'second' || unit === 'epoch' ? double : bigint;
}

function datePart(type: DataType, parts: Parts<never>): Variant {
  const partOf = (unit: string): ((value: never) => number) => forUnit(parts, unit, `a part of ${typeName(type)}`);
  const returns = ({ constants: [unit] }: Call): DataType => {
    if (typeof unit !== 'string') return double;
    partOf(unit);
    return typeOfPart(unitName(unit));
  };
  return ofUnit([type], returns, partOf);
}

/** A function that is named after the part it gives. */
function namedPart(names: string, summary: string, result: string): FunctionDefinition[] {
  const [name] = names.split(' ');
  const unit = unitName(name);
  const variants = PARTS_BY_TYPE.filter(([, parts]) => unit in parts).map(([type, parts]) =>
    scalar([type], typeOfPart(unit), parts[unit]),
  );
  return define(names, summary, [`${name}(TIMESTAMP '2021-01-03 14:05:06.5')`, result], ...variants);
}

export const parts = [
  define(
    'date_part datepart',
    `One part of a value, also written \`EXTRACT(unit FROM value)\`. The units are ${Object.keys(DATE_PARTS).join(', ')}. ` +
      'The result is DOUBLE for second, epoch and a unit that is not a constant, and otherwise BIGINT.',
    ["date_part('year', DATE '1998-12-01')", '1998'],
    ...PARTS_BY_TYPE.map(([type, ofType]) => datePart(type, ofType)),
  ),
  namedPart('millennium', 'The millennium. The third began in 2001.', '3'),
  namedPart('century', 'The century. The 21st began in 2001.', '21'),
  namedPart('decade', 'The year divided by 10.', '202'),
  namedPart('year', 'The year.', '2021'),
  namedPart('isoyear', 'The year that the ISO week belongs to.', '2020'),
  namedPart('quarter', 'The quarter, from 1 to 4.', '1'),
  namedPart('month', 'The month, from 1 to 12.', '1'),
  namedPart('week weekofyear', 'The ISO week, from 1 to 53.', '53'),
  namedPart('yearweek', 'The ISO year times 100, plus the ISO week.', '202053'),
  namedPart('day dayofmonth', 'The day of the month.', '3'),
  namedPart('dayofweek weekday', 'The day of the week, from 0 for Sunday to 6.', '0'),
  namedPart('isodow', 'The day of the week, from 1 for Monday to 7.', '7'),
  namedPart('dayofyear', 'The day of the year, from 1.', '3'),
  namedPart('hour', 'The hour.', '14'),
  namedPart('minute', 'The minute.', '5'),
  namedPart('second', 'The second, with its fraction.', '6.5'),
  namedPart('millisecond', 'The whole milliseconds since the minute began.', '6500'),
  namedPart('microsecond', 'The microseconds since the minute began.', '6500000'),
  namedPart('epoch', 'The seconds since 1970, or in a time or an interval.', '1609682706.5'),
  define(
    'dayname',
    'The English name of the day of the week.',
    ["dayname(DATE '2021-01-03')", 'Sunday'],
    scalar([timestamp], varchar, (at: Exact) => DAY_NAMES[dayOfWeek(dayOf(at))]),
  ),
  define(
    'monthname',
    'The English name of the month.',
    ["monthname(DATE '2021-01-03')", 'January'],
    scalar([timestamp], varchar, (at: Exact) => MONTH_NAMES[civilFromDays(dayOf(at)).month - 1]),
  ),
].flat();
