import { civilFromDays, dayOf, MICROS_PER_SECOND, timeOfDay } from '@wimble/vector';

const [ZERO, MINUS, POINT, COLON, SPACE] = [48, 45, 46, 58, 32];
/** A decimal of the greatest scale, with its sign and its `0.`. */
const ROOM = 48;
/** Digits are taken from a double so many at a time, which then fit an integer. */
const [GROUP_DIGITS, GROUP] = [9, 1e9];

/** Spells values as `formatRaw` does, with no string. Each method gives the start in `data` of a text that runs to its end. */
export class Speller {
  readonly data = new Uint8Array(ROOM);

  /** For a safe integer. */
  decimal(unscaled: number, scale: number): number {
    const { data } = this;
    let [left, at] = [Math.abs(unscaled), ROOM];
    while (left >= GROUP) {
      const higher = Math.floor(left / GROUP);
      at = this.#digits(left - higher * GROUP, GROUP_DIGITS, at);
      left = higher;
    }
    at = this.#digits(left, Math.max(1, scale + 1 - (ROOM - at)), at);
    if (scale > 0) {
      for (let i = --at; i < ROOM - scale - 1; i++) data[i] = data[i + 1];
      data[ROOM - scale - 1] = POINT;
    }
    if (unscaled < 0) data[--at] = MINUS;
    return at;
  }

  date(days: number, end = ROOM): number {
    const { year, month, day } = civilFromDays(days);
    const at = this.#digits(Math.abs(year), 4, this.#part(MINUS, month, this.#part(MINUS, day, end)));
    this.data[at - 1] = MINUS;
    return year < 0 ? at - 1 : at;
  }

  timestamp(micros: number): number {
    const time = timeOfDay(micros);
    const seconds = Math.floor(time / MICROS_PER_SECOND) | 0;
    let [fraction, digits, at] = [(time - seconds * MICROS_PER_SECOND) | 0, 6, ROOM];
    if (fraction !== 0) {
      for (; fraction % 10 === 0; digits--) fraction /= 10;
      at = this.#digits(fraction, digits, at) - 1;
      this.data[at] = POINT;
    }
    at = this.#part(COLON, ((seconds / 60) | 0) % 60, this.#part(COLON, seconds % 60, at));
    return this.date(dayOf(micros), this.#part(SPACE, (seconds / 3600) | 0, at));
  }

  /** A separator and two digits. */
  #part(separator: number, value: number, end: number): number {
    const tens = (value / 10) | 0;
    this.data[end - 3] = separator;
    this.data[end - 2] = ZERO + tens;
    this.data[end - 1] = ZERO + value - 10 * tens;
    return end - 3;
  }

  #digits(value: number, least: number, end: number): number {
    let at = end;
    for (let left = value | 0; left > 0 || end - at < least; left = (left / 10) | 0)
      this.data[--at] = ZERO + (left % 10);
    return at;
  }
}
