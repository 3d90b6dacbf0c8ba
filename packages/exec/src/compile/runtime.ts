import {
  compareRaw,
  decimalToDouble,
  decodeUtf8,
  joinTerms,
  type Raw,
  rawAt,
  readWide,
  writeUtf8,
  writeWide,
} from '@wimble/vector';
import { compareBytes, equalBytes } from '../scalar/bytes.ts';
import { callFailure, castFailure, divisionByZero, overflow } from '../scalar/failures.ts';
import { checked, wideArithmetic } from '../scalar/wide.ts';

/** The functions that generated code may call by name. */
export const runtime = {
  EMPTY: new Uint8Array(0),
  callFailure,
  castFailure,
  checked,
  compareBytes,
  compareRaw,
  decimalToDouble,
  decodeUtf8,
  divisionByZero,
  equalBytes,
  joinTerms,
  overflow,
  rawAt,
  readWide,
  wideArithmetic,
  writeWide,
};

/** The UTF-8 form of the last string that one expression gave. */
export class TextBuffer {
  data = new Uint8Array(0);

  /** Gives the length. */
  set(text: Raw): number {
    if (typeof text !== 'string') throw new TypeError(`expected a string, but got ${typeof text}`);
    if (this.data.length < 3 * text.length) this.data = new Uint8Array(6 * text.length);
    return writeUtf8(text, this.data, 0);
  }
}
