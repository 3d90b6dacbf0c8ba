import type { Accumulator, Call, OrderedValues, Parameter } from '@wimble/plugin';
import { type DataType, type Exact, type Interval, type Raw, Types } from '@wimble/vector';
import { aggregate, define, type Variant } from '../define.ts';
import { refusal } from '../faults.ts';
import { addExact, subtractExact } from '../math/exact.ts';
import { addIntervals, negateInterval, scaleInterval } from '../time/shifts.ts';
import { addToBag, type Bag, emptyBag, mergeBags, packedBag, ranking } from './bag.ts';
import { overRows } from './example.ts';

const { double, interval, time, timestamp } = Types;

/** The quantile of one or more values, given the way to find one by its rank. */
type Quantile = (size: number, at: (rank: number) => Raw, fraction: number) => Raw;

/** The first value at or below which that fraction of the values lie. */
const discrete: Quantile = (size, at, fraction) => {
  const count = Math.ceil(fraction * size);
  // The product can come out a hair too large, as 0.28 * 25 does.
  const enough = (count - 1) / size >= fraction ? count - 1 : count;
  return at(Math.max(enough - 1, 0));
};

function continuous<Value extends Raw>(between: (low: Value, high: Value, share: number) => Value): Quantile {
  return (size, at, fraction) => {
    const place = fraction * (size - 1);
    const rank = Math.floor(place);
    const low = at(rank);
    const high = place === rank ? low : at(rank + 1);
    return low === high ? low : between(low as Value, high as Value, place - rank);
  };
}

const betweenDoubles = continuous<number>((low, high, share) =>
  Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share,
);
const betweenMicros = continuous<Exact>((low, high, share) =>
  addExact(low, Math.round(Number(subtractExact(high, low)) * share)),
);
const betweenIntervals = continuous<Interval>((low, high, share) =>
  addIntervals(low, scaleInterval(addIntervals(high, negateInterval(low)), share)),
);

const CONTINUOUS: readonly (readonly [DataType, Quantile])[] = [
  [double, betweenDoubles],
  [timestamp, betweenMicros],
  [time, betweenMicros],
  [interval, betweenIntervals],
];

type Fractions = number | readonly (number | null)[];
type Sample = { readonly bag: Bag; fractions: Fractions | null };

function checkedFractions(known: Fractions | null, fractions: Fractions): Fractions {
  if (known === fractions) return known;
  if (known !== null && String(known) !== String(fractions)) {
    throw refusal(`the fraction of a quantile must be the same in all rows, not ${known} and ${fractions}`);
  }
  if ([fractions].flat().every((fraction) => fraction === null || (fraction >= 0 && fraction <= 1))) return fractions;
  throw refusal(`the fraction of a quantile must be from 0 to 1, not ${fractions}`);
}

function sampling({ types: [type], constants }: Call, quantile: Quantile): Accumulator<Sample> {
  const resultOf = (size: number, at: (rank: number) => Raw, fractions: Fractions | null): Raw => {
    const one = (fraction: number | null): Raw => (fraction === null ? null : quantile(size, at, fraction));
    return fractions === null || typeof fractions === 'number' ? one(fractions) : fractions.map(one);
  };
  const fixed = (constants.length > 1 ? constants[1] : 0.5) as Fractions | null | undefined;
  const ofValues = (values: OrderedValues): Raw =>
    values.size() === 0 ? null : resultOf(values.size(), values.at, checkedFractions(null, fixed as Fractions));
  return {
    create: () => ({ bag: emptyBag(), fractions: null }),
    add(sample, value: Raw, fractions: Fractions = 0.5) {
      addToBag(sample.bag, value);
      if (sample.fractions !== fractions) sample.fractions = checkedFractions(sample.fractions, fractions);
      return sample;
    },
    merge(into, from) {
      mergeBags(into.bag, from.bag);
      if (from.fractions !== null) into.fractions = checkedFractions(into.fractions, from.fractions);
      return into;
    },
    ofValues: fixed === undefined ? undefined : ofValues,
    portable: ({ bag, fractions }) => ({ bag: packedBag(bag), fractions }),
    output: ({ bag, fractions }) => resultOf(bag.size, ranking(bag, type), fractions),
  };
}

function ordered(params: readonly Parameter[], quantile: Quantile): Variant {
  const returns = ({ types }: Call): DataType => (types[1]?.kind === 'list' ? Types.list(types[0]) : types[0]);
  return aggregate(params, returns, (call) => sampling(call, quantile));
}

const atFractions = (param: Parameter, quantile: Quantile): Variant[] => [
  ordered([param, double], quantile),
  ordered([param, Types.list(double)], quantile),
];

export const quantiles = [
  define(
    'median',
    'The middle value, or the point halfway between the middle two.',
    overRows('median(x)', '2.0'),
    ...CONTINUOUS.map(([type, quantile]) => ordered([type], quantile)),
  ),
  define(
    'percentile_cont quantile_cont',
    'The quantile at a fraction or at each of a list of them, interpolated between values.',
    overRows('percentile_cont(0.75) WITHIN GROUP (ORDER BY x)', '3.5'),
    ...CONTINUOUS.flatMap(([type, quantile]) => atFractions(type, quantile)),
  ),
  define(
    'percentile_disc quantile_disc quantile approx_quantile approx_percentile',
    'As `percentile_cont`, but the first value at or below which that fraction of the values lie. It is exact under every name.',
    overRows('quantile_disc(x, [0.25, 0.75])', '[1,5]'),
    ...atFractions('any', discrete),
  ),
].flat();
