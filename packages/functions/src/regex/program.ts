/** The program into which re2js compiles a pattern. The numbers are that library's, whose version is pinned. */

export const [ALT, ALT_MATCH, CAPTURE, EMPTY_WIDTH, FAIL, MATCH, NOP, RUNE, RUNE1, ANY, ANY_BUT_LINE_FEED] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
];

export interface Instruction {
  readonly op: number;
  readonly out: number;
  /** An ALT's second choice, a capture's place, or the conditions of an empty width. */
  readonly arg: number;
  readonly runes: Int32Array;
  matchRune(rune: number): boolean;
}

export interface Program {
  readonly inst: readonly Instruction[];
  readonly start: number;
  /** The conditions that every match starts with. */
  startCond(): number;
}

export const LINE_FEED = 10;
export const [BEGIN_LINE, END_LINE, BEGIN_TEXT, END_TEXT, WORD_BOUNDARY, NO_WORD_BOUNDARY] = [1, 2, 4, 8, 16, 32];

export function takes(instruction: Instruction, rune: number): boolean {
  const { op } = instruction;
  if (op === RUNE || op === RUNE1) return op === RUNE ? instruction.matchRune(rune) : rune === instruction.runes[0];
  return op === ANY || (op === ANY_BUT_LINE_FEED && rune !== LINE_FEED);
}

export const isWordCharacter = (code: number): boolean =>
  ((code | 32) >= 97 && (code | 32) <= 122) || (code >= 48 && code <= 57) || code === 95;

/** The conditions that hold between two characters. An end of the text is -1, and any byte will do for a wide character. */
export function conditionsBetween(before: number, after: number): number {
  const starts = before < 0 ? BEGIN_TEXT | BEGIN_LINE : before === LINE_FEED ? BEGIN_LINE : 0;
  const ends = after < 0 ? END_TEXT | END_LINE : after === LINE_FEED ? END_LINE : 0;
  return starts | ends | (isWordCharacter(before) === isWordCharacter(after) ? NO_WORD_BOUNDARY : WORD_BOUNDARY);
}

export const isAnchored = (program: Program): boolean => (program.startCond() & BEGIN_TEXT) !== 0;

const LEAST_OF_WIDTH = [0, 0, 0x80, 0x800, 0x10000];
/** U+FFFD, one byte wide. */
export const MALFORMED = (0xfffd << 3) | 1;

/** The width of the character that a byte above 127 starts, or 1 if it starts none. */
export const widthOf = (lead: number): number =>
  lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;

/** `| code point | 3 bits of width |` of the character that starts with a byte above 127. */
export function wideCharacterAt(data: ArrayLike<number>, at: number, end: number): number {
  const width = widthOf(data[at]);
  if (width === 1 || at + width > end) return MALFORMED;
  let rune = data[at] & (0x7f >> width);
  for (let i = 1; i < width; i++) {
    if ((data[at + i] & 0xc0) !== 0x80) return MALFORMED;
    rune = (rune << 6) | (data[at + i] & 0x3f);
  }
  return rune < LEAST_OF_WIDTH[width] || rune > 0x10ffff || rune >> 11 === 0x1b ? MALFORMED : (rune << 3) | width;
}
