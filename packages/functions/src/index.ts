import type { FunctionDefinition } from '@wimble/plugin';
import { collections } from './aggregate/collections.ts';
import { folds } from './aggregate/folds.ts';
import { quantiles } from './aggregate/quantiles.ts';
import { sketch } from './aggregate/sketch.ts';
import { statistics } from './aggregate/statistics.ts';
import { binary } from './convert/binary.ts';
import { dates } from './convert/dates.ts';
import { encodings } from './convert/encodings.ts';
import { numbers } from './convert/numbers.ts';
import { urls } from './convert/urls.ts';
import { general } from './general.ts';
import { basicAggregates, conditionals, listIntrinsics, makeInterval, structPack, windows } from './intrinsics.ts';
import { documents } from './json/documents.ts';
import { jsonRows } from './json/rows.ts';
import { bits } from './math/bits.ts';
import { division } from './math/division.ts';
import { generators } from './math/generators.ts';
import { reals } from './math/reals.ts';
import { roundings } from './math/rounding.ts';
import { lists } from './nested/lists.ts';
import { maps } from './nested/maps.ts';
import { series } from './nested/series.ts';
import { structs } from './nested/structs.ts';
import { summaries } from './nested/summaries.ts';
import { regex } from './regex/functions.ts';
import { edits } from './text/edits.ts';
import { joining } from './text/joining.ts';
import { letters } from './text/letters.ts';
import { paddings } from './text/padding.ts';
import { printf } from './text/printf.ts';
import { search } from './text/search.ts';
import { slices } from './text/slices.ts';
import { clock } from './time/clock.ts';
import { construction } from './time/construction.ts';
import { differences } from './time/differences.ts';
import { operators } from './time/operators.ts';
import { parts } from './time/parts.ts';
import { truncation } from './time/truncation.ts';
import { zones } from './time/zones.ts';

/** The definitions by the sections of the reference. Among overloads that fit a call equally, the earlier wins. */
export const functionFamilies: Readonly<Record<string, readonly FunctionDefinition[]>> = {
  Numbers: [...roundings, ...division, ...reals, ...bits, ...generators],
  Text: [...joining, ...slices, ...search, ...letters, ...paddings, ...edits, ...printf],
  'Regular expressions': regex,
  'Dates and times': [
    ...clock,
    ...operators,
    ...parts,
    ...truncation,
    ...differences,
    ...construction,
    makeInterval,
    ...zones,
  ],
  Conversion: [...dates, ...numbers, ...binary, ...encodings, ...urls],
  JSON: [...documents, ...jsonRows],
  Lists: [...listIntrinsics, ...lists, ...summaries, ...series],
  'Structs and maps': [structPack, ...structs, ...maps],
  'Any type': [...conditionals, ...general],
  Aggregates: [...basicAggregates, ...folds, ...collections, ...quantiles, ...sketch, ...statistics],
  Windows: windows,
};

export const builtinFunctions: readonly FunctionDefinition[] = Object.values(functionFamilies).flat();
