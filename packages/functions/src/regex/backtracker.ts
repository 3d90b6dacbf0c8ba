import {
  ALT,
  ALT_MATCH,
  CAPTURE,
  conditionsBetween,
  EMPTY_WIDTH,
  isAnchored,
  MATCH,
  NOP,
  type Program,
  RUNE,
  takes,
  wideCharacterAt,
} from './program.ts';

/** Each instruction is `| op | out | arg | its number among the choices |`. */
const [OUT, ARG, CHOICE, WORDS] = [1, 2, 3, 4];
const ASCII = 128;
/** A mark for each choice at each place. A longer text is left to the library. */
const MAX_MARKS = 1 << 20;

/** Shared by all patterns. A mark counts only if it is the number of the current search, so none need be cleared. */
let marks = new Uint8Array(0);
let search = 0;
/** Pairs of an instruction and a place to try; or of `~capture` and the place to give back to it. */
let stack = new Int32Array(0);

/** Finds matches and their groups in UTF-8 text. It tries no choice twice at one place, so its time is linear. */
export class Backtracker {
  readonly #program: Program;
  readonly #code: Int32Array;
  /** Whether each instruction takes each ASCII character. */
  readonly #takes: Uint8Array;
  readonly #choices: number;
  readonly #anchored: boolean;
  /** The ASCII characters with which a match may start. */
  readonly #firsts = new Uint8Array(ASCII);

  constructor(program: Program) {
    const { inst } = program;
    let choices = 0;
    this.#program = program;
    this.#code = Int32Array.from(
      inst.flatMap(({ op, out, arg }) =>
        op <= ALT_MATCH ? [ALT, out, arg, choices++] : [Math.min(op, RUNE), out, arg, 0],
      ),
    );
    this.#takes = Uint8Array.from({ length: ASCII * inst.length }, (_, i) => Number(takes(inst[i >> 7], i & 127)));
    this.#choices = choices;
    this.#anchored = isAnchored(program);
    const reached = new Set([program.start]);
    for (const pc of reached) {
      const { op, out, arg } = inst[pc];
      if (op <= ALT_MATCH) reached.add(out).add(arg);
      else if (op === CAPTURE || op === NOP || op === EMPTY_WIDTH) reached.add(out);
      else
        for (let code = 0; code < ASCII; code++)
          this.#firsts[code] |= op === MATCH ? 1 : this.#takes[ASCII * pc + code];
    }
  }

  canSearch(length: number): boolean {
    return this.#program.inst.length * (length + 1) <= MAX_MARKS;
  }

  /** Finds the first match from `from` on, and writes the start and end of each group, or -1. */
  find(data: Uint8Array, start: number, end: number, from: number, groups: Int32Array): boolean {
    const room = this.#program.inst.length * (end - start + 1);
    if (marks.length < room) [marks, stack] = [new Uint8Array(2 * room), new Int32Array(8 * room)];
    if (++search > 255) [search, marks] = [1, marks.fill(0)];
    for (let i = 0; i < groups.length; i++) groups[i] = -1;
    for (let at = from; at <= end; ) {
      const byte = at < end ? data[at] : 0;
      groups[0] = at;
      if ((at === end || byte >= ASCII || this.#firsts[byte] === 1) && this.#matchesAt(data, start, end, at, groups))
        return true;
      if (this.#anchored) break;
      at += byte < ASCII ? 1 : wideCharacterAt(data, at, end) & 7;
    }
    return false;
  }

  #matchesAt(data: Uint8Array, start: number, end: number, first: number, groups: Int32Array): boolean {
    const [code, taken, choices, pending, seen, stamp] = [this.#code, this.#takes, this.#choices, stack, marks, search];
    let [pc, at, top] = [this.#program.start, first, 0];
    for (;;) {
      const op = code[WORDS * pc];
      let next = code[WORDS * pc + OUT];
      if (op === RUNE) {
        const character = at === end ? -1 : data[at] < ASCII ? 1 : wideCharacterAt(data, at, end);
        const fits =
          character === 1
            ? taken[ASCII * pc + data[at]] === 1
            : character > 1 && takes(this.#program.inst[pc], character >> 3);
        if (fits) at += character & 7;
        else next = -1;
      } else if (op === ALT) {
        const other = code[WORDS * pc + ARG];
        // A greedy loop over one class of characters stays here.
        const loops = code[WORDS * next] === RUNE && code[WORDS * next + OUT] === pc;
        for (let mark = (at - start) * choices + code[WORDS * pc + CHOICE]; ; mark += choices, at++) {
          if (seen[mark] === stamp) next = -1;
          if (next < 0) break;
          seen[mark] = stamp;
          pending[top++] = other;
          pending[top++] = at;
          if (!loops || at === end || data[at] >= ASCII || taken[ASCII * next + data[at]] === 0) break;
        }
      } else if (op === CAPTURE) {
        const capture = code[WORDS * pc + ARG];
        pending[top++] = ~capture;
        pending[top++] = groups[capture];
        groups[capture] = at;
      } else if (op === EMPTY_WIDTH) {
        const conditions = conditionsBetween(at > start ? data[at - 1] : -1, at < end ? data[at] : -1);
        if ((code[WORDS * pc + ARG] & ~conditions) !== 0) next = -1;
      } else if (op === MATCH) {
        groups[1] = at;
        return true;
      } else if (op !== NOP) next = -1;
      while (next < 0) {
        if (top === 0) return false;
        at = pending[--top];
        next = pending[--top];
        if (next < 0) groups[~next] = at;
      }
      pc = next;
    }
  }
}
