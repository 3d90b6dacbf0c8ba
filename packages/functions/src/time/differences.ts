import {
  civilFromDays,
  type DataType,
  dayOf,
  daysInMonth,
  type Exact,
  type Interval,
  MICROS_PER_DAY,
  Types,
  timeOfDay,
  timestampAt,
} from '@wimble/vector';
import { define, lastOf, prepared, scalar, type Variant } from '../define.ts';
import { floorQuotientExact, quotientExact, subtractExact } from '../math/exact.ts';
import { backward, forward } from './operators.ts';
import { intervalBetween, negateInterval, scaleInterval, shiftTime, shiftTimestamp } from './shifts.ts';
import { ofUnit, unitLength } from './units.ts';
import { mondayOf } from './weeks.ts';

const { bigint, date, interval, time, timestamp, varchar } = Types;

/** Months since the start of year 0. */
function monthOf(at: Exact): number {
  const { year, month } = civilFromDays(dayOf(at));
  return year * 12 + month - 1;
}

/** How many months can be added to `start` without passing `end`; negative if `end` is earlier. */
export function wholeMonthsBetween(start: Exact, end: Exact): number {
  if (end < start) return 0 - wholeMonthsBetween(end, start);
  const months = monthOf(end) - monthOf(start);
  return shiftTimestamp(start, [months, 0, 0]) > end ? months - 1 : months;
}

type Count = (unit: Interval, start: Exact, end: Exact) => Exact;

const wholeUnits: Count = ([months, days, micros], start, end) =>
  months > 0
    ? quotientExact(wholeMonthsBetween(start, end), months)
    : quotientExact(subtractExact(end, start), timestampAt(days, micros));

const boundaries: Count = ([months, days, micros], start, end) => {
  if (months > 0) return Math.floor(monthOf(end) / months) - Math.floor(monthOf(start) / months);
  if (days === 7) return (mondayOf(dayOf(end)) - mondayOf(dayOf(start))) / 7;
  const length = timestampAt(days, micros);
  return subtractExact(floorQuotientExact(end, length), floorQuotientExact(start, length));
};

function counting(count: Count): Variant[] {
  const make = (unit: string): ((start: Exact, end: Exact) => Exact) => {
    const length = unitLength(unit);
    return (start, end) => count(length, start, end);
  };
  return [timestamp, time].map((type) => ofUnit([type, type], bigint, make));
}

function adding<Value extends Exact>(type: DataType, shift: (value: Value, by: Interval) => Exact): Variant {
  return prepared([varchar, bigint, type], type, () => {
    const lengthOf = lastOf(unitLength);
    return (unit: string, count: Exact, value: Value) => shift(value, scaleInterval(lengthOf(unit), Number(count)));
  });
}

/** Subtracts field by field. A borrowed month is as long as the month of the earlier point, as in PostgreSQL. */
function age(later: Exact, earlier: Exact): Interval {
  if (later < earlier) return negateInterval(age(earlier, later));
  const from = civilFromDays(dayOf(earlier));
  const micros = timeOfDay(later) - timeOfDay(earlier);
  const days = civilFromDays(dayOf(later)).day - from.day - Number(micros < 0);
  return [
    monthOf(later) - monthOf(earlier) - Number(days < 0),
    days < 0 ? days + daysInMonth(from.year, from.month) : days,
    micros < 0 ? micros + MICROS_PER_DAY : micros,
  ];
}

export const differences = [
  define(
    'date_add adddate',
    'As `+`: moves a point forward by an interval, or by so many days.',
    ["date_add(DATE '2024-02-28', 2)", '2024-03-01'],
    ...forward,
    scalar([timestamp, bigint], timestamp, (at: Exact, days: Exact) => shiftTimestamp(at, [0, Number(days), 0])),
  ),
  define(
    'date_sub subdate datesub',
    'As `-`: moves a point back. With a unit first, it is `timestampdiff`, as in DuckDB.',
    ["date_sub(DATE '2024-03-01', 2)", '2024-02-28'],
    ...backward,
    scalar([timestamp, bigint], timestamp, (at: Exact, days: Exact) => shiftTimestamp(at, [0, -Number(days), 0])),
    ...counting(wholeUnits),
  ),
  define(
    'date_diff datediff',
    'With a unit, how many of its boundaries lie between a start and an end. Without, the first point minus the second.',
    ["date_diff('year', DATE '2023-12-31', DATE '2024-01-01')", '1'],
    ...counting(boundaries),
    scalar([timestamp, timestamp], interval, intervalBetween),
    scalar([date, date], interval, (later: number, earlier: number) => [0, later - earlier, 0]),
  ),
  define(
    'timestampadd dateadd',
    'Moves a point by so many units.',
    ["timestampadd(HOUR, 36, TIMESTAMP '2024-01-01 00:00:00')", '2024-01-02 12:00:00'],
    adding(timestamp, shiftTimestamp),
    adding(time, shiftTime),
  ),
  define(
    'timestampdiff',
    'How many whole units pass from a start to an end.',
    ["timestampdiff(MONTH, DATE '2024-01-15', DATE '2024-03-14')", '1'],
    ...counting(wholeUnits),
  ),
  define(
    'age',
    "The first point minus the second, in years, months and days. With one point, the time from it to today's start.",
    ["age(DATE '2024-03-10', DATE '1990-06-25')", 'P33Y8M15D'],
    scalar([timestamp, timestamp], interval, age),
    prepared([timestamp], interval, ({ query }) => {
      const today = timestampAt(dayOf(query.startedAt * 1000), 0);
      return (at: Exact) => age(today, at);
    }),
  ),
].flat();
