import { type Batch, type DataType, type Field, type Raw, typeName } from '@wimble/vector';

/**
 * What a parameter accepts. An argument is cast to a `DataType`; the others take it as it is:
 * - `any`; or `decimal`, `list`, `struct` or `map` of any kind.
 * - `same`: all such arguments, and the elements of all `same-list` ones, are cast to their common type.
 */
export type Parameter = DataType | 'any' | 'same' | 'same-list' | 'decimal' | 'list' | 'struct' | 'map';

/** One use of a function in a query. */
export interface Call {
  /** The arguments' types, after casts. */
  readonly types: readonly DataType[];
  /** Each argument's value if it is a literal, else undefined. */
  readonly constants: readonly (Raw | undefined)[];
}

export interface BoundCall extends Call {
  readonly returns: DataType;
  readonly query: QueryFacts;
  /** Absent while the planner computes a constant. */
  readonly signal?: AbortSignal;
}

/** What stays the same throughout one query, on every thread. */
export interface QueryFacts {
  /** When the query started, in milliseconds since 1970. */
  readonly startedAt: number;
  readonly user: string;
  readonly sessionId: string;
  readonly schema: string;
}

/** The entry in the function reference. One overload of a name carries it. */
export interface Documented {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary?: string;
  /** An expression or a query, and its result as text. They run as tests. */
  readonly examples?: readonly (readonly [sql: string, result: string])[];
}

/** One overload. Of those that accept a call, the one whose casts cost least wins; among equals, the first. */
export interface Overload extends Documented {
  readonly params: readonly Parameter[];
  /** How many of the last `params` may be left out. */
  readonly optional?: number;
  /** Accepts any number of further arguments. */
  readonly rest?: Parameter;
  /**
   * With `NULL_IF_NULL`, the default, the function is not called when an argument is NULL: a scalar gives NULL, and an
   * aggregate skips the row. With `INTERNAL` it is passed `null`.
   */
  readonly nulls?: 'NULL_IF_NULL' | 'INTERNAL';
}

/** The result's type. A function may throw a WimbleError to refuse the call. */
export type Returns = DataType | ((call: Call) => DataType);

/** Text as a range of UTF-8 bytes. */
export interface Utf8 {
  data: Uint8Array;
  start: number;
  end: number;
}

/** Takes and gives `Raw` values. An integer or decimal result that overflows its type is reported by the engine. */
export type Evaluate = (...args: never[]) => Raw | Utf8;

export type ScalarFunction = Overload & {
  readonly kind: 'scalar';
  readonly returns: Returns;
  /** Set if equal arguments can give different results within one query, as with `random()`. */
  readonly volatile?: boolean;
  /** Set if `setup` gives one lasting function for each constant first argument, so that V8 can inline it whole. */
  readonly specialised?: boolean;
  /**
   * With `utf8`, no JS string is made: each VARCHAR or VARBINARY argument arrives as three, `data, start, end` (`data`
   * is null for NULL), and such a result is a `Utf8` that stays valid until the next call from the same `setup`.
   */
  readonly text?: 'string' | 'utf8';
  /**
   * Set by an author's function, whose results are not taken on trust. It is given each that is not plainly of the
   * type, and converts it or throws. The errors of such a function show its arguments.
   */
  readonly admit?: (result: unknown) => Raw;
} & (
    | { readonly eval: Evaluate }
    /** Called for each use in a query on each thread. It gives the function that is called for each row. */
    | { setup(call: BoundCall): Evaluate }
    /** The same for a function that is called with the arguments of many rows, at most `batchRows`. */
    | { setupBatch(call: BoundCall): (args: Batch) => Promise<readonly Raw[]>; readonly batchRows?: number }
  );

/** Some values that are not NULL, in ascending order, with their repeats. */
export interface OrderedValues {
  size(): number;
  distinct(): number;
  /** By its place from 0. */
  at(place: number): Raw;
  /** The least of those that repeat most. */
  commonest(): Raw;
}

/** States must survive `structuredClone`, since they are merged across threads. */
export interface Accumulator<State> {
  create(): State;
  /** Gives the new state, which may be the old one, changed. */
  add(state: State, ...args: never[]): State;
  /** The same for one argument of text or binary, as its bytes. No state gets values both ways. */
  addBytes?(state: State, data: Uint8Array, start: number, end: number): State;
  /** Adds `from`, which it leaves unchanged, to `into`. Without this method, one thread sees all of a group, in order. */
  merge?(into: State, from: State): State;
  /** Set if `merge` is right only when `from`'s rows follow `into`'s. It then serves windows, but not threads. */
  readonly ordered?: boolean;
  /** The result from the values of the first argument alone, by which a window's frame slides in logarithmic time. */
  ofValues?(values: OrderedValues): Raw;
  /** Leaves the state usable, since a window asks again after adding more. */
  output(state: State): Raw;
  /** Empties a state that is no longer needed, in place of `create`. */
  reset?(state: State): State;
  /** What is cloned in place of a state, to be merged on another thread. It throws if the clone would differ. */
  portable?(state: State): State;
}

export interface AggregateFunction<State = unknown> extends Overload {
  readonly kind: 'aggregate';
  readonly returns: Returns;
  setup(call: BoundCall): Accumulator<State>;
}

export interface TableFunction extends Overload {
  readonly kind: 'table';
  columns(call: Call): readonly Field[];
  setup(call: BoundCall, batchRows: number): (...args: never[]) => Iterable<Batch> | AsyncIterable<Batch>;
}

/** The reference entry of something that the engine compiles itself, such as `sum` or `coalesce`. */
export interface Intrinsic extends Documented {
  readonly kind: 'intrinsic';
  readonly usage: string;
}

export type FunctionDefinition = ScalarFunction | AggregateFunction | TableFunction | Intrinsic;

export interface FunctionCatalog {
  /** The overloads of a lower-case name or alias. */
  find(name: string): readonly FunctionDefinition[];
  names(): Iterable<string>;
  /** Whether a function exists only on the calling thread. Absent where none does. */
  isLocal?(name: string): boolean;
}

/** Names an overload in plans and messages: `substr(VARCHAR, BIGINT, [BIGINT])`. */
export function signatureOf({ name, params, optional = 0, rest }: Overload): string {
  const spell = (param: Parameter): string => (typeof param === 'string' ? param.toUpperCase() : typeName(param));
  const parts = params.map((param, i) => (i < params.length - optional ? spell(param) : `[${spell(param)}]`));
  return `${name}(${[...parts, ...(rest ? [`${spell(rest)}...`] : [])].join(', ')})`;
}

export function functionCatalog(definitions: Iterable<FunctionDefinition>): FunctionCatalog {
  const byName = new Map<string, FunctionDefinition[]>();
  const aliases: [alias: string, name: string][] = [];
  for (const definition of definitions) {
    byName.set(definition.name, [...(byName.get(definition.name) ?? []), definition]);
    for (const alias of definition.aliases ?? []) aliases.push([alias, definition.name]);
  }
  for (const [alias, name] of aliases) if (!byName.has(alias)) byName.set(alias, byName.get(name) ?? []);
  return { find: (name) => byName.get(name) ?? [], names: () => byName.keys() };
}
