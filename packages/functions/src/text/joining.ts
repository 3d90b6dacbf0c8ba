import type { BoundCall, Evaluate } from '@wimble/plugin';
import { copyBytes, decodeUtf8, formatRaw, type Raw, storageOf, Types } from '@wimble/vector';
import { define, prepared } from '../define.ts';
import { checkTextLength } from '../faults.ts';
import { append, appendString, emptyRange, reserve } from './bytes.ts';

const { varbinary, varchar } = Types;

function joinPair(): Evaluate {
  const result = emptyRange();
  return (a: Uint8Array, aStart: number, aEnd: number, b: Uint8Array, bStart: number, bEnd: number) => {
    const length = aEnd - aStart + bEnd - bStart;
    checkTextLength(length);
    const into = reserve(result, length);
    copyBytes(a, aStart, aEnd, into, 0);
    copyBytes(b, bStart, bEnd, into, aEnd - aStart);
    return result;
  };
}

/** Joins the values that are not NULL, as text. If it `separates`, the first goes between the others. */
function joinValues(separates: boolean): (call: BoundCall) => Evaluate {
  return ({ types }) => {
    const result = emptyRange();
    const isBytes = types.map((type) => storageOf(type) === 'bytes');
    // Text and binary each take three of the arguments.
    return (...args: Raw[]) => {
      if (separates && args[0] === null) return null;
      const bytesAt = (at: number): void =>
        append(result, args[at] as Uint8Array, args[at + 1] as number, args[at + 2] as number);
      result.end = 0;
      for (let i = Number(separates), at = 3 * i, joined = 0; i < types.length; at += isBytes[i++] ? 3 : 1) {
        const value = args[at];
        if (value === null) continue;
        if (separates && joined++ > 0) bytesAt(0);
        if (!isBytes[i]) appendString(result, formatRaw(value, types[i]));
        else if (types[i].kind === 'varchar') bytesAt(at);
        else appendString(result, decodeUtf8(value as Uint8Array, args[at + 1] as number, args[at + 2] as number));
      }
      return result;
    };
  };
}

export const joining = [
  define(
    '||',
    'Joins two texts. A value of another type is cast to text. NULL if either is NULL.',
    ["'row ' || 7", 'row 7'],
    prepared([varchar, varchar], varchar, joinPair, { text: 'utf8' }),
    prepared([varbinary, varbinary], varbinary, joinPair, { text: 'utf8' }),
  ),
  define(
    'concat',
    'Joins values of any type as text, skipping NULLs.',
    ["concat('a', NULL, 1.50)", 'a1.50'],
    prepared(['any'], varchar, joinValues(false), { rest: 'any', nulls: 'INTERNAL', text: 'utf8' }),
  ),
  define(
    'concat_ws concat_delim',
    'As `concat`, with the first argument between the others.',
    ["concat_ws('-', 'a', NULL, 2)", 'a-2'],
    prepared([varchar, 'any'], varchar, joinValues(true), { rest: 'any', nulls: 'INTERNAL', text: 'utf8' }),
  ),
].flat();
