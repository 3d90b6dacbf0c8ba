import type { BoundCall, Evaluate } from '@wimble/plugin';
import { compareRaw, type DataType, type Exact, encodeUtf8, type Raw, Types } from '@wimble/vector';
import { define, lastOf, prepared, scalar, type Variant } from '../define.ts';
import { type Identity, identityOf } from '../identity.ts';
import { regexOf } from '../regex/patterns.ts';

import { elementType, firstType, type List, withElement } from './elements.ts';

const { bigint, boolean } = Types;

const TAKES_NULL = { nulls: 'INTERNAL' } as const;

function indexIn(element: DataType, list: List, value: Raw): number {
  return list.findIndex((item) => compareRaw(item, value, element) === 0);
}

/** The first of each value that is not NULL. */
function distinct(element: DataType, list: List): Map<Identity, Raw> {
  return new Map(list.filter((item) => item !== null).map((item) => [identityOf(item, element), item]));
}

function intersection(element: DataType, list: List, other: List): Raw[] {
  const others = distinct(element, other);
  return [...distinct(element, list)].filter(([identity]) => others.has(identity)).map(([, item]) => item);
}

function slice(list: List, first: Exact, last: Exact): List {
  const place = (index: Exact): number => Number(index) + (index < 0 ? list.length + 1 : 0);
  return list.slice(Math.max(place(first) - 1, 0), Math.max(place(last), 0));
}

function sorting(sign: number): Variant {
  const sort = (element: DataType, list: List): List =>
    list.toSorted((a, b) => (a === null || b === null ? 1 : sign) * compareRaw(a, b, element));
  return prepared(['list'], firstType, withElement(sort));
}

function repeatedContains(call: BoundCall): Evaluate {
  const element = elementType(call);
  if (element.kind !== 'varchar') return (list: List, value: Raw) => indexIn(element, list, value) >= 0;
  const compiled = lastOf((pattern) => regexOf(pattern, ''));
  const matches = (bytes: Uint8Array, pattern: string): boolean => compiled(pattern).test(bytes, 0, bytes.length);
  return (list: List, pattern: string) =>
    list.some((item) => item !== null && matches(encodeUtf8(item as string), pattern));
}

const nth = scalar(
  ['list', bigint],
  elementType,
  (list: List, n: Exact) => list[Number(n) + (n < 0 ? list.length : -1)] ?? null,
);
const contains = prepared(
  ['same-list', 'same'],
  boolean,
  withElement((element, list, value: Raw) => indexIn(element, list, value) >= 0),
);
const concatenate = (...parts: (List | null)[]): List | null =>
  parts.every((part) => part === null) ? null : parts.flatMap((part) => part ?? []);

export const lists = [
  define(
    'list_value array_value list_pack',
    'The list of the values, also written `[a, b]` or `ARRAY[a, b]`.',
    ['list_value(1, NULL, 3)', '[1,null,3]'],
    scalar(
      [],
      ({ types }) => Types.list(types[0] ?? Types.null),
      (...values: Raw[]) => values,
      { rest: 'same', ...TAKES_NULL },
    ),
  ),
  define(
    'list_extract array_extract',
    'The nth element, from 1 or from -1 at the end, or NULL. A subscript, `list[n]`, counts from 0 instead.',
    ['list_extract([10, 20, 30], -1)', '30'],
    nth,
  ),
  define('element_at', 'As `list_extract`.', ['element_at([10, 20], 1)', '10'], nth),
  define(
    'list_slice array_slice',
    'The elements from one position to another, both included, counted as by `list_extract`.',
    ['list_slice([1, 2, 3, 4], 2, -2)', '[2,3]'],
    scalar(['list', bigint, bigint], firstType, slice),
  ),
  define(
    'list_contains array_contains list_has',
    'Whether a list holds a value.',
    ['list_contains([1, 2], 2)', 'true'],
    contains,
  ),
  define('contains', 'As `list_contains`.', ['contains([1, 2], 3)', 'false'], contains),
  define(
    'repeated_contains',
    'As `list_contains`, but text is a regular expression that may match anywhere in an element.',
    ["repeated_contains(['glazed', 'plain'], '^gla')", 'true'],
    prepared(['same-list', 'same'], boolean, repeatedContains),
  ),
  define(
    'list_position array_position list_indexof',
    'The position of a value, from 1, or NULL.',
    ["list_position(['a', 'b'], 'b')", '2'],
    prepared(
      ['same-list', 'same'],
      bigint,
      withElement((element, list: List | null, value: Raw) => (list && indexIn(element, list, value) + 1) || null),
      TAKES_NULL,
    ),
  ),
  define(
    'list_has_any array_has_any arrays_overlap',
    'Whether two lists share a value that is not NULL.',
    ['list_has_any([1, 2], [2, 3])', 'true'],
    prepared(
      ['same-list', 'same-list'],
      boolean,
      withElement((element, list, other: List) => intersection(element, list, other).length > 0),
    ),
  ),
  define(
    'list_has_all array_has_all',
    'Whether the first list holds every value of the second that is not NULL.',
    ['list_has_all([1, 2], [2, 3])', 'false'],
    prepared(
      ['same-list', 'same-list'],
      boolean,
      withElement(
        (element, list, other: List) => intersection(element, list, other).length === distinct(element, other).size,
      ),
    ),
  ),
  define(
    '||',
    'Joins two lists, as `list_concat` does.',
    ['[1] || [2, 3]', '[1,2,3]'],
    scalar(['same-list', 'same-list'], firstType, concatenate, TAKES_NULL),
  ),
  define(
    'list_concat array_concat array_cat list_cat',
    'Joins lists, skipping those that are NULL.',
    ['list_concat([1], NULL, [2])', '[1,2]'],
    scalar(['same-list'], firstType, concatenate, { rest: 'same-list', ...TAKES_NULL }),
  ),
  define(
    'list_append array_append',
    'The list with a value at its end.',
    ['list_append([1], 2)', '[1,2]'],
    scalar(['same-list', 'same'], firstType, (list: List | null, value: Raw) => [...(list ?? []), value], TAKES_NULL),
  ),
  define(
    'list_prepend array_prepend',
    'The list with a value at its start.',
    ['list_prepend(0, [1])', '[0,1]'],
    scalar(
      ['same', 'same-list'],
      ({ types }) => types[1],
      (value: Raw, list: List | null) => [value, ...(list ?? [])],
      TAKES_NULL,
    ),
  ),
  define(
    'array_remove list_remove',
    'The list without a value, which may be NULL.',
    ['array_remove([1, NULL, 2], NULL)', '[1,2]'],
    prepared(
      ['same-list', 'same'],
      firstType,
      withElement(
        (element, list: List | null, value: Raw) =>
          list?.filter((item) => compareRaw(item, value, element) !== 0) ?? null,
      ),
      TAKES_NULL,
    ),
  ),
  define(
    'list_distinct array_distinct',
    'The list without repeats and NULLs.',
    ['list_distinct([2, 1, 2, NULL])', '[2,1]'],
    prepared(
      ['list'],
      firstType,
      withElement((element, list) => [...distinct(element, list).values()]),
    ),
  ),
  define(
    'list_intersect array_intersect',
    'The distinct values that two lists share.',
    ['list_intersect([1, 2, 3], [3, 2, 5])', '[2,3]'],
    prepared(['same-list', 'same-list'], firstType, withElement(intersection)),
  ),
  define(
    'list_reverse array_reverse',
    'The list in reverse.',
    ['list_reverse([1, 2])', '[2,1]'],
    scalar(['list'], firstType, (list: List) => list.toReversed()),
  ),
  define(
    'list_sort array_sort',
    'The list in ascending order, NULLs last.',
    ['list_sort([2, NULL, 1])', '[1,2,null]'],
    sorting(1),
  ),
  define(
    'list_reverse_sort array_reverse_sort',
    'The list in descending order, NULLs last.',
    ['list_reverse_sort([1, NULL, 2])', '[2,1,null]'],
    sorting(-1),
  ),
].flat();
