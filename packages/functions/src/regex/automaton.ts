import {
  ALT,
  ALT_MATCH,
  CAPTURE,
  conditionsBetween,
  EMPTY_WIDTH,
  isAnchored,
  isWordCharacter,
  LINE_FEED,
  MALFORMED,
  MATCH,
  NOP,
  type Program,
  takes,
  wideCharacterAt,
  widthOf,
} from './program.ts';

/** A state's row has a move for each byte, and then its verdict at the end of the text. */
const [END, ROW] = [256, 257];
/** In place of a move: one that is not known yet, and the three verdicts. */
const UNKNOWN = -1;
export const [MATCHED, FAILED, UNDECIDED] = [-2, -3, -4];
/** A table of 1 MiB. Past this the automaton learns no more. */
const MAX_STATES = 1024;

interface State {
  /** The instructions that wait for the next character, before any empty step. */
  readonly waiting: readonly number[];
  /** A character like the last, or -1 at the start. */
  readonly before: number;
  /** The bytes so far of a wide character. */
  readonly bytes: readonly number[];
}

const [LETTER, SPACE] = [97, 32];

/** Tells whether UTF-8 text matches, at one look-up a byte. It builds its states as texts lead to them. */
export class Automaton {
  readonly #program: Program;
  readonly #whole: boolean;
  readonly #restarts: boolean;
  readonly #states: State[] = [];
  readonly #rows = new Map<string, number>();
  #moves = new Int32Array(0);

  /** With `whole`, a match must be all of the text. */
  constructor(program: Program, whole: boolean) {
    this.#program = program;
    this.#whole = whole;
    this.#restarts = !whole && !isAnchored(program);
    this.#rowOf({ waiting: [program.start], before: -1, bytes: [] });
  }

  /** Gives UNDECIDED for text that is not UTF-8, or that needs too many states. */
  verdictOn(data: Uint8Array, start: number, end: number): number {
    let [row, moves] = [0, this.#moves];
    for (let at = start; at < end; at++) {
      // V8 checks the arrays once in a turn, so a turn takes four bytes where it can.
      while (at + 4 < end) {
        const first = moves[row + data[at]];
        const second = first < 0 ? first : moves[first + data[at + 1]];
        const third = second < 0 ? second : moves[second + data[at + 2]];
        const fourth = third < 0 ? third : moves[third + data[at + 3]];
        if (fourth < 0) break;
        row = fourth;
        at += 4;
      }
      if (moves[row + data[at]] === UNKNOWN) moves = this.#learn(row, data[at]);
      row = moves[row + data[at]];
      if (row < 0) return row;
    }
    return (moves[row + END] === UNKNOWN ? this.#learn(row, END) : moves)[row + END];
  }

  /** Gives the table, which may have moved. */
  #learn(row: number, byte: number): Int32Array<ArrayBuffer> {
    const move = this.#moveOf(this.#states[row / ROW], byte);
    this.#moves[row + byte] = move;
    return this.#moves;
  }

  #moveOf(state: State, byte: number): number {
    if (state.bytes.length === 0 && (byte < 128 || byte === END)) return this.#step(state, byte === END ? -1 : byte);
    if (byte === END) return UNDECIDED;
    const bytes = [...state.bytes, byte];
    if (bytes.length < widthOf(bytes[0])) return this.#rowOf({ ...state, bytes });
    const character = wideCharacterAt(bytes, 0, bytes.length);
    return character === MALFORMED ? UNDECIDED : this.#step(state, character >> 3);
  }

  /** The move for a character, or for -1 the verdict. */
  #step({ waiting, before }: State, rune: number): number {
    const { inst, start } = this.#program;
    const conditions = conditionsBetween(before, rune);
    const [reached, next] = [new Set(waiting), new Set(this.#restarts ? [start] : [])];
    for (const pc of reached) {
      const { op, out, arg } = inst[pc];
      if (op === ALT || op === ALT_MATCH) reached.add(out).add(arg);
      else if (op === CAPTURE || op === NOP || (op === EMPTY_WIDTH && (arg & ~conditions) === 0)) reached.add(out);
      else if (op === MATCH && (rune < 0 || !this.#whole)) return MATCHED;
      else if (rune >= 0 && takes(inst[pc], rune)) next.add(out);
    }
    if (rune < 0 || next.size === 0) return FAILED;
    const like = rune === LINE_FEED ? rune : isWordCharacter(rune) ? LETTER : SPACE;
    return this.#rowOf({ waiting: [...next].sort((a, b) => a - b), before: like, bytes: [] });
  }

  #rowOf(state: State): number {
    const key = `${state.waiting} ${state.before} ${state.bytes}`;
    const known = this.#rows.get(key);
    if (known !== undefined) return known;
    if (this.#states.length === MAX_STATES) return UNDECIDED;
    const row = ROW * (this.#states.push(state) - 1);
    this.#rows.set(key, row);
    if (row === this.#moves.length) {
      const grown = new Int32Array(Math.max(ROW, 2 * row)).fill(UNKNOWN);
      grown.set(this.#moves);
      this.#moves = grown;
    }
    return row;
  }
}
