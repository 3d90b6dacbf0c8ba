import type { RE2JS } from 're2js';
import { Automaton, MATCHED, UNDECIDED } from './automaton.ts';
import { Backtracker } from './backtracker.ts';
import { type Program, wideCharacterAt } from './program.ts';

/** The tables of a larger program would be large. */
const MAX_INSTRUCTIONS = 2000;

/**
 * A regular expression over UTF-8 bytes. re2js parses and compiles it, and takes the cases that the two quicker matchers
 * leave. All three take time that is linear in the text.
 */
export class Regex {
  readonly #library: RE2JS;
  readonly #program: Program;
  readonly #isSmall: boolean;
  /** A backtracker is made at the second search, since a column of different patterns would not repay one. */
  #hasSearched = false;
  #anywhere: Automaton | undefined;
  #whole: Automaton | undefined;
  #backtracker: Backtracker | undefined;
  /** After `find`, the start and end of the match and of each group; -1 for a group that took no part. */
  readonly groups: Int32Array;

  constructor(library: RE2JS) {
    this.#library = library;
    this.#program = library.re2().prog;
    this.#isSmall = this.#program.inst.length <= MAX_INSTRUCTIONS;
    this.groups = new Int32Array(2 * (library.groupCount() + 1));
  }

  get pattern(): string {
    return this.#library.pattern();
  }

  get groupCount(): number {
    return this.groups.length / 2 - 1;
  }

  /** Whether it matches anywhere in the text. */
  test(data: Uint8Array, start: number, end: number): boolean {
    if (this.#isSmall) this.#anywhere ??= new Automaton(this.#program, false);
    const verdict = this.#anywhere?.verdictOn(data, start, end) ?? UNDECIDED;
    return verdict === UNDECIDED ? this.#library.test(data.subarray(start, end)) : verdict === MATCHED;
  }

  /** Whether it matches all of the text. */
  testExact(data: Uint8Array, start: number, end: number): boolean {
    if (this.#isSmall) this.#whole ??= new Automaton(this.#program, true);
    const verdict = this.#whole?.verdictOn(data, start, end) ?? UNDECIDED;
    return verdict === UNDECIDED ? this.#library.testExact(data.subarray(start, end)) : verdict === MATCHED;
  }

  /** Finds the first match from `from` on. */
  find(data: Uint8Array, start: number, end: number, from = start): boolean {
    if (this.#isSmall && this.#hasSearched) this.#backtracker ??= new Backtracker(this.#program);
    this.#hasSearched = true;
    if (this.#backtracker?.canSearch(end - start)) return this.#backtracker.find(data, start, end, from, this.groups);
    const matcher = this.#library.matcher(data.subarray(start, end));
    if (!matcher.find(from - start)) return false;
    for (let group = 0; group <= this.groupCount; group++) {
      const isSet = matcher.start(group) >= 0;
      this.groups[2 * group] = isSet ? start + matcher.start(group) : -1;
      this.groups[2 * group + 1] = isSet ? start + matcher.end(group) : -1;
    }
    return true;
  }

  /** Finds the match after the last one found. */
  findNext(data: Uint8Array, start: number, end: number): boolean {
    const [first, last] = [this.groups[0], this.groups[1]];
    if (first < last) return this.find(data, start, end, last);
    return (
      last < end && this.find(data, start, end, last + (data[last] < 128 ? 1 : wideCharacterAt(data, last, end) & 7))
    );
  }
}
