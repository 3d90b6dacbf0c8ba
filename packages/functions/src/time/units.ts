import type { Evaluate, Parameter, Returns } from '@wimble/plugin';
import { type Interval, MICROS_PER_SECOND, type Raw, Types } from '@wimble/vector';
import { lastOf, type Variant } from '../define.ts';
import { unknownWord } from '../faults.ts';

export const MICROS_PER_MILLI = 1000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;

/** Something for each of some units, by the unit's usual name. */
export type ByUnit<Value> = Readonly<Record<string, Value>>;

/** The units that have a length. */
export const UNIT_LENGTHS: ByUnit<Interval> = {
  millennium: [12_000, 0, 0],
  century: [1200, 0, 0],
  decade: [120, 0, 0],
  year: [12, 0, 0],
  quarter: [3, 0, 0],
  month: [1, 0, 0],
  week: [0, 7, 0],
  day: [0, 1, 0],
  hour: [0, 0, MICROS_PER_HOUR],
  minute: [0, 0, MICROS_PER_MINUTE],
  second: [0, 0, MICROS_PER_SECOND],
  millisecond: [0, 0, MICROS_PER_MILLI],
  microsecond: [0, 0, 1],
};

/** Spellings other than the usual name and its plural in s. */
const SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    millennium: 'millennia',
    century: 'centuries',
    year: 'y yr',
    quarter: 'qtr',
    month: 'mon',
    week: 'w weekofyear',
    day: 'd dayofmonth',
    hour: 'h hr',
    minute: 'm min',
    second: 's sec',
    millisecond: 'ms msec',
    microsecond: 'us usec frac_second',
    dow: 'dayofweek weekday',
    doy: 'dayofyear',
  }).flatMap(([unit, spellings]) => spellings.split(' ').map((spelling) => [spelling, unit] as const)),
);

export function unitName(spelling: string): string {
  const word = spelling.toLowerCase();
  const singular = word.replace(/s$/, '');
  return SYNONYMS.get(word) ?? SYNONYMS.get(singular) ?? singular;
}

/** The table's entry for a unit, however it is spelt. `what` is for the message, as in "a part of a TIME". */
export function forUnit<Value>(table: ByUnit<Value>, spelling: string, what: string): Value {
  const unit = unitName(spelling);
  if (!Object.hasOwn(table, unit)) throw unknownWord(spelling, what, Object.keys(table));
  return table[unit];
}

export function unitLength(spelling: string): Interval {
  return forUnit(UNIT_LENGTHS, spelling, 'a unit of time');
}

/** A function of a unit and one or two values. `make` gives the function of those for a unit. */
export function ofUnit(
  params: readonly Parameter[],
  returns: Returns,
  make: (unit: string) => (first: never, second: never) => Raw,
): Variant {
  const made = new Map<string, Evaluate>();
  const evaluatorOf = (unit: string): Evaluate => {
    const known = made.get(unitName(unit));
    if (known) return known;
    const compute = make(unit);
    made.set(unitName(unit), (_unit, first, second) => compute(first, second));
    return evaluatorOf(unit);
  };
  return {
    kind: 'scalar',
    params: [Types.varchar, ...params],
    returns,
    specialised: true,
    setup({ constants: [constant] }) {
      if (typeof constant === 'string') return evaluatorOf(constant);
      const last = lastOf(evaluatorOf);
      return (unit, first, second) => last(unit)(unit, first, second);
    },
  };
}
