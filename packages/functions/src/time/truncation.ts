import {
  civilFromDays,
  dayOf,
  daysFromCivil,
  daysInMonth,
  type Exact,
  formatInterval,
  type Interval,
  remainder,
  Types,
  timeOfDay,
  timestampAt,
} from '@wimble/vector';
import { define, scalar } from '../define.ts';
import { refusal } from '../faults.ts';
import { addExact, floorQuotientExact, multiplyExact, remainderExact, subtractExact } from '../math/exact.ts';
import { wholeMonthsBetween } from './differences.ts';
import { shiftTimestamp } from './shifts.ts';
import { type ByUnit, forUnit, ofUnit, UNIT_LENGTHS, unitLength } from './units.ts';
import { isoYear, isoYearStart, mondayOf } from './weeks.ts';

const { date, interval, time, timestamp } = Types;

/** The start of a span of years, of which one starts in `firstYear`. */
function startOfYears(days: number, span: number, firstYear: number): number {
  return daysFromCivil(Math.floor((civilFromDays(days).year - firstYear) / span) * span + firstYear, 1, 1);
}

const FIRST_DAYS: ByUnit<(days: number) => number> = {
  millennium: (days) => startOfYears(days, 1000, 1),
  century: (days) => startOfYears(days, 100, 1),
  decade: (days) => startOfYears(days, 10, 0),
  year: (days) => startOfYears(days, 1, 0),
  isoyear: (days) => isoYearStart(isoYear(days)),
  quarter: (days) => {
    const { year, month } = civilFromDays(days);
    return daysFromCivil(year, month - ((month - 1) % 3), 1);
  },
  month: (days) => days - civilFromDays(days).day + 1,
  week: mondayOf,
  day: (days) => days,
};

/** For each unit, the first day of the span that a date lies in, and the microseconds that the time is cut to. */
const CUTS: ByUnit<readonly [firstDay: (days: number) => number, micros: number]> = Object.fromEntries(
  Object.keys({ ...UNIT_LENGTHS, ...FIRST_DAYS }).map((unit) =>
    unit in FIRST_DAYS ? [unit, [FIRST_DAYS[unit], Infinity]] : [unit, [FIRST_DAYS.day, Number(UNIT_LENGTHS[unit][2])]],
  ),
);

const cutOf = (unit: string): (typeof CUTS)[string] => forUnit(CUTS, unit, 'a unit to truncate to');

function truncateTime(unit: string): (micros: number) => number {
  const [, step] = cutOf(unit);
  return (micros) => (step === Infinity ? 0 : micros - remainder(micros, step));
}

function truncateTimestamp(unit: string): (at: Exact) => Exact {
  const [firstDay] = cutOf(unit);
  const cutTime = truncateTime(unit);
  return (at) => timestampAt(firstDay(dayOf(at)), cutTime(timeOfDay(at)));
}

function truncateInterval(unit: string): (value: Interval) => Interval {
  const [monthStep, dayStep, microStep] = unitLength(unit);
  return ([months, days, micros]) => {
    if (monthStep > 0) return [months - (months % monthStep), 0, 0];
    if (dayStep > 0) return [months, days - (days % dayStep), 0];
    return [months, days, subtractExact(micros, remainderExact(micros, microStep))];
  };
}

/** Buckets of days start on a Monday, and buckets of months with a year, as in DuckDB and TimescaleDB. */
const DAY_ORIGIN = timestampAt(daysFromCivil(2000, 1, 3), 0);
const MONTH_ORIGIN = timestampAt(daysFromCivil(2000, 1, 1), 0);

function bucketOf(width: Interval, at: Exact, origin: Exact = width[0] === 0 ? DAY_ORIGIN : MONTH_ORIGIN): Exact {
  const [months, days, micros] = width;
  const length = timestampAt(days, micros);
  if (months === 0 && length > 0) {
    return addExact(origin, multiplyExact(floorQuotientExact(subtractExact(at, origin), length), length));
  }
  if (months <= 0 || length !== 0) {
    throw refusal(`a bucket cannot be ${formatInterval(width)} wide`, {
      hint: 'Give a positive width in months alone, or in days and less.',
    });
  }
  const offset = Math.floor(wholeMonthsBetween(origin, at) / months) * months;
  const start = shiftTimestamp(origin, [offset, 0, 0]);
  return start <= at ? start : shiftTimestamp(origin, [offset - months, 0, 0]);
}

function bucketOfDate(width: Interval, days: number, origin?: number): number {
  return dayOf(bucketOf(width, timestampAt(days, 0), origin === undefined ? undefined : timestampAt(origin, 0)));
}

function lastDay(days: number): number {
  const { year, month, day } = civilFromDays(days);
  return days - day + daysInMonth(year, month);
}

export const truncation = [
  define(
    'date_trunc datetrunc',
    'The start of the unit that a value lies in, in its own type. Weeks start on Monday.',
    ["date_trunc('quarter', DATE '2024-05-17')", '2024-04-01'],
    ofUnit([timestamp], timestamp, truncateTimestamp),
    ofUnit([date], date, (unit) => cutOf(unit)[0]),
    ofUnit([time], time, truncateTime),
    ofUnit([interval], interval, truncateInterval),
  ),
  define(
    'time_bucket date_bin',
    'The start of the bucket of some width that a value lies in. One bucket starts at the origin: by default 2000-01-03, ' +
      'or 2000-01-01 for months.',
    ["time_bucket(INTERVAL '15' MINUTE, TIMESTAMP '2024-05-17 10:38:00')", '2024-05-17 10:30:00'],
    scalar([interval, timestamp, timestamp], timestamp, bucketOf, { optional: 1 }),
    scalar([interval, date, date], date, bucketOfDate, { optional: 1 }),
  ),
  define(
    'last_day',
    'The last day of the month.',
    ["last_day(DATE '2024-02-10')", '2024-02-29'],
    scalar([date], date, lastDay),
    scalar([timestamp], date, (at: Exact) => lastDay(dayOf(at))),
  ),
].flat();
