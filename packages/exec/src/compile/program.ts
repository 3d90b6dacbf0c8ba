import type { Column } from '@wimble/planner';
import type { FunctionCatalog, QueryFacts } from '@wimble/plugin';
import { type Vector, WimbleError } from '@wimble/vector';
import type { Slot, Value } from './value.ts';

/** What compiling an expression needs from the query. */
export interface Environment {
  readonly functions: FunctionCatalog;
  readonly facts: QueryFacts;
  readonly signal?: AbortSignal;
}

/** A wider layout is indexed, so that finding each of its columns is not quadratic. */
const MAX_SEARCHED = 64;
const indexes = new WeakMap<readonly Column[], ReadonlyMap<number, number>>();

function indexed(layout: readonly Column[]): ReadonlyMap<number, number> {
  const index = indexes.get(layout) ?? new Map(layout.map(({ id }, i) => [id, i] as const).reverse());
  indexes.set(layout, index);
  return index;
}

/** Each variable takes room on the stack, so any more than these are elements of an array. */
const MAX_VARIABLES = 8192;

/**
 * V8 checks each array again in every turn of a loop, but only once within a turn. So a turn takes several rows, unless
 * its text would be long, and slow to optimise.
 */
const MAX_COPIES = 4;
const UNROLLED_LENGTH = 3000;

export function indexOfColumn(layout: readonly Column[], id: number): number {
  const index =
    layout.length > MAX_SEARCHED ? (indexed(layout).get(id) ?? -1) : layout.findIndex((column) => column.id === id);
  if (index < 0) throw new WimbleError('PLAN', `an operator uses column #${id}, which its input does not have`);
  return index;
}

/**
 * The source of one loop over rows, specialised on the forms of one batch's vectors:
 *
 *     function kernel(k, columns, rows, from, to, out) {
 *       …head: constants from k, arrays from columns and out…
 *       for (let j = from; j < to; j++) {
 *         const i = rows[j];   // or j, without a selection
 *         …body…
 *       }
 *       return to;
 *     }
 *
 * A narrow program holds exact numbers as doubles, and returns `j` early when one passes 2^53. The wide program for
 * the same expressions then takes over from that row.
 */
export class Program {
  readonly environment: Environment;
  readonly wide: boolean;
  readonly constants: unknown[] = [];
  /** What its text does not show: the kinds of its arrays, and the functions that it calls through its constants. */
  variant = '';
  /** Set when a narrow program meets a wide vector or constant, and so is of no use. */
  needsWide = false;
  /** Set if a row calls something that V8 could not inline several times over. */
  isHeavy = false;
  /** Set while the body of a memo is written. */
  inMemo = false;
  /** How many numbers it remembers. */
  memos = 0;
  readonly #layout: readonly Column[];
  readonly #vectors: readonly Vector[];
  readonly #head: string[] = [];
  readonly #body: string[] = [];
  readonly #hoisted = new Map<string, string>();
  readonly #scopes: Map<string, Value>[] = [new Map()];
  #names = 0;
  #extras = 0;
  #result = 'to';

  constructor(environment: Environment, layout: readonly Column[], vectors: readonly Vector[], wide: boolean) {
    this.environment = environment;
    this.#layout = layout;
    this.#vectors = vectors;
    this.wide = wide;
  }

  column(id: number): Slot {
    const index = indexOfColumn(this.#layout, id);
    return { code: `columns[${index}]`, vector: this.#vectors[index], path: [index] };
  }

  name(): string {
    return `v${this.#names++}`;
  }

  /** A variable that is computed once, before the loop. */
  hoist(code: string): string {
    let name = this.#hoisted.get(code);
    if (name === undefined) {
      name = this.#variable();
      this.#hoisted.set(code, name);
      this.#head.push(this.#initialised('const', name, code));
    }
    return name;
  }

  /**
   * A variable that holds `~count`, for some count from 0, and that the kernel returns. Any statement after the loop
   * would undo V8's first optimisation of the loop at each call, since it would not have run by then.
   */
  counter(): string {
    const name = this.name();
    this.#head.push(`let ${name} = -1;`);
    this.#result = name;
    return name;
  }

  /** Passes a value in. A number is unboxed before the loop, as `unbox` says. */
  constant(value: unknown, unbox: (code: string) => string = (code) => code): string {
    return this.hoist(unbox(`k[${this.constants.push(value) - 1}]`));
  }

  line(code: string): void {
    this.#body.push('  '.repeat(this.#scopes.length) + code);
  }

  /** A constant for this row. */
  define(code: string): string {
    if (/^\w+$/.test(code)) return code;
    const name = this.#variable();
    this.line(this.#initialised('const', name, code));
    return name;
  }

  /** A variable for this row, for a value that is set in a branch. */
  declare(initial: string): string {
    const name = this.#variable();
    this.line(this.#initialised('let', name, initial));
    return name;
  }

  /** Writes `opening { … }`. What is computed inside is forgotten outside. */
  block(opening: string, write: () => void): void {
    this.line(`${opening} {`);
    this.#scopes.push(new Map());
    write();
    this.#scopes.pop();
    this.line('}');
  }

  /** Reuses a value that every path to this point has computed. */
  once(key: string, compute: () => Value): Value {
    const known = this.#scopes.findLast((scope) => scope.has(key))?.get(key);
    if (known) return known;
    const value = compute();
    this.#scopes[this.#scopes.length - 1].set(key, value);
    return value;
  }

  /** Leaves this row, and the rest, to the wide program if the condition holds. */
  widenIf(condition: string): void {
    this.line(`if (${condition}) return j;`);
  }

  source(selected: boolean): string {
    const row = [`  const i = ${selected ? 'rows[j]' : 'j'};`, ...this.#body].join('\n');
    const copies = this.isHeavy ? 1 : Math.max(1, Math.min(MAX_COPIES, Math.floor(UNROLLED_LENGTH / row.length)));
    const turn = new Array<string>(copies).fill(`{\n${row}\n}`).join('\nif ((j = (j + 1) | 0) >= to) break;\n');
    const extras = this.#extras > 0 ? [`const extra = new Array(${this.#extras}).fill(null);`] : [];
    const loop = `for (let j = from; j < to; j = (j + 1) | 0) {\n${turn}\n}`;
    return [...extras, ...this.#head, loop, `return ${this.#result};`].join('\n');
  }

  #variable(): string {
    return this.#names < MAX_VARIABLES ? this.name() : `extra[${this.#extras++}]`;
  }

  #initialised(keyword: string, variable: string, code: string): string {
    return `${this.#extras > 0 ? '' : `${keyword} `}${variable} = ${code};`;
  }
}
