import type { Evaluate } from '@wimble/plugin';
import { type Exact, Types } from '@wimble/vector';
import { define, prepared, type Variant } from '../define.ts';
import { checkTextLength } from '../faults.ts';
import { append, countCharacters, emptyRange, find, pointAt, skipBack, skipForward } from './bytes.ts';

const { bigint, varchar } = Types;

const SPACE = Uint8Array.of(0x20);

function trimming(left: boolean, right: boolean): Variant {
  const setup = (): Evaluate => {
    const result = emptyRange();
    return (data: Uint8Array, start: number, end: number, set: Uint8Array = SPACE, from = 0, to = 1) => {
      let first = start;
      let last = end;
      while (left && first < last) {
        const next = skipForward(data, first, last, 1);
        if (find(set, from, to, data, first, next) < 0) break;
        first = next;
      }
      while (right && first < last) {
        const previous = skipBack(data, first, last, 1);
        if (find(set, from, to, data, previous, last) < 0) break;
        last = previous;
      }
      return pointAt(result, data, first, last);
    };
  };
  return prepared([varchar, varchar], varchar, setup, { optional: 1, text: 'utf8' });
}

function padding(left: boolean): Variant {
  const setup = (): Evaluate => {
    const [result, cut] = [emptyRange(), emptyRange()];
    return (
      data: Uint8Array,
      start: number,
      end: number,
      length: Exact,
      fill: Uint8Array = SPACE,
      from = 0,
      to = 1,
    ) => {
      const wanted = Math.max(0, Number(length));
      const [missing, each] = [wanted - countCharacters(data, start, end), countCharacters(fill, from, to)];
      if (missing <= 0 || each === 0) return pointAt(cut, data, start, skipForward(data, start, end, wanted));
      checkTextLength(wanted);
      result.end = 0;
      if (!left) append(result, data, start, end);
      for (let due = missing; due > 0; due -= each)
        append(result, fill, from, due < each ? skipForward(fill, from, to, due) : to);
      if (left) append(result, data, start, end);
      return result;
    };
  };
  return prepared([varchar, bigint, varchar], varchar, setup, { optional: 1, text: 'utf8' });
}

export const paddings = [
  define(
    'trim btrim',
    'The text without the given characters, by default spaces, at either end.',
    ["trim(BOTH 'xy' FROM 'xyaxbyx')", 'axb'],
    trimming(true, true),
  ),
  define('ltrim', 'As `trim`, at the start.', ["ltrim('00420', '0')", '420'], trimming(true, false)),
  define('rtrim', 'As `trim`, at the end.', ["rtrim('00420', '0')", '0042'], trimming(false, true)),
  define(
    'lpad',
    'The text at exactly a length: filled on the left, by default with spaces, or cut on the right.',
    ["lpad('7', 3, '0')", '007'],
    padding(true),
  ),
  define('rpad', 'As `lpad`, filled on the right.', ["rpad('a', 4, 'xy')", 'axyx'], padding(false)),
].flat();
