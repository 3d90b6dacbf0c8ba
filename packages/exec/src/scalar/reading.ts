import {
  type DataType,
  daysFromCivil,
  daysInMonth,
  doublePowerOfTen,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  scaleOf,
} from '@wimble/vector';

/** Casts of text in its plainest spellings, with no string. Each gives NaN for other text, which the general cast then reads. */
export type Reader = (data: Uint8Array, start: number, end: number) => number;

const [ZERO, MINUS, POINT, COLON, SPACE, T] = [48, 45, 46, 58, 32, 84];
/** Every integer of this many digits is safe in a double. */
const SAFE_DIGITS = 15;

function digitsOf(data: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = data[at] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = 10 * value + digit;
  }
  return value;
}

/** `finish` gets the digits without their point, and how many came after it. */
function numberReader(finish: (digits: number, scale: number) => number): Reader {
  return (data, start, end) => {
    const first = start < end && data[start] === MINUS ? start + 1 : start;
    let point = first;
    while (point < end && data[point] !== POINT) point++;
    if (point === first || point === end - 1 || end - first > SAFE_DIGITS) return Number.NaN;
    const scale = Math.max(0, end - point - 1);
    const digits = digitsOf(data, first, point) * doublePowerOfTen(scale) + digitsOf(data, point + 1, end);
    // The sign of a zero is left to the general cast.
    return first === start ? finish(digits, scale) : digits > 0 ? finish(-digits, scale) : Number.NaN;
  };
}

function dateAt(data: Uint8Array, at: number): number {
  const [year, month, day] = [
    digitsOf(data, at, at + 4),
    digitsOf(data, at + 5, at + 7),
    digitsOf(data, at + 8, at + 10),
  ];
  const isDate = data[at + 4] === MINUS && data[at + 7] === MINUS && year >= 0 && month >= 1 && month <= 12;
  return isDate && day >= 1 && day <= daysInMonth(year, month) ? daysFromCivil(year, month, day) : Number.NaN;
}

const readDate: Reader = (data, start, end) => (end - start === 10 ? dateAt(data, start) : Number.NaN);

const readTimestamp: Reader = (data, at, end) => {
  if (end - at !== 19 || (data[at + 10] !== SPACE && data[at + 10] !== T)) return Number.NaN;
  const [hour, minute, second] = [
    digitsOf(data, at + 11, at + 13),
    digitsOf(data, at + 14, at + 16),
    digitsOf(data, at + 17, end),
  ];
  if (data[at + 13] !== COLON || data[at + 16] !== COLON || !(hour < 24 && minute < 60 && second < 60))
    return Number.NaN;
  const micros = dateAt(data, at) * MICROS_PER_DAY + ((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND;
  return Math.abs(micros) < Number.MAX_SAFE_INTEGER - MICROS_PER_DAY ? micros : Number.NaN;
};

export function readerOf(type: DataType): Reader | undefined {
  if (type.kind === 'date') return readDate;
  if (type.kind === 'timestamp') return readTimestamp;
  if (type.kind === 'double') return numberReader((digits, scale) => digits / doublePowerOfTen(scale));
  if (type.kind !== 'int' && type.kind !== 'bigint' && type.kind !== 'decimal') return undefined;
  const limit =
    type.kind === 'int'
      ? 2 ** 31
      : doublePowerOfTen(Math.min(SAFE_DIGITS, type.kind === 'decimal' ? type.precision : Infinity));
  const wanted = scaleOf(type);
  return numberReader((digits, scale) => {
    const value = scale > wanted ? Number.NaN : digits * doublePowerOfTen(wanted - scale);
    return Math.abs(value) < limit ? value : Number.NaN;
  });
}
