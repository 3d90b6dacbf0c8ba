import type { Column, Expr } from '@wimble/planner';
import {
  type Batch,
  bitmapLength,
  bytesVector,
  type DataType,
  dictionaryVector,
  flatVector,
  type NumberArray,
  nullVector,
  type Raw,
  rowCount,
  storageOf,
  take,
  type Vector,
  vectorOf,
  wideVector,
} from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import { ByteWriter } from '../memory/byte-writer.ts';
import type { Region } from '../memory/region.ts';
import { emit } from './expression.ts';
import { Kernel } from './kernel.ts';
import { type Labelling, labellingOf } from './labels.ts';
import type { Environment, Program } from './program.ts';
import { box, isNested, NEVER, type Value } from './value.ts';

/** How the loop writes one result: as numbers, as text, as `Raw` values, or as rows of the vector at `path`. */
interface Output {
  readonly form: 'flat' | 'wide' | 'bytes' | 'raw' | 'rows';
  readonly type: DataType;
  readonly nullable: boolean;
  readonly path: readonly number[];
}

/** What the loop writes one result to. */
interface Target {
  values: NumberArray | Raw[];
  rest: Float64Array | null;
  text: ByteWriter | null;
  validity: Uint8Array | null;
}

/** Computes expressions for the selected rows of a batch, all in one loop. */
export class Computation {
  readonly #kernel: Kernel<Output[]>;
  readonly #scratch: Region;
  readonly #texts: readonly ByteWriter[];
  readonly #labellings: readonly (Labelling | undefined)[];

  constructor(environment: Environment, layout: readonly Column[], given: readonly Expr[], memory: Account) {
    this.#labellings = given.map(labellingOf);
    const exprs = given.map((expr, i) => this.#labellings[i]?.code ?? expr);
    const write = (program: Program): Output[] =>
      exprs.map((expr, i) => store(program, emit(program, expr), expr.type, `out[${i}]`));
    this.#kernel = new Kernel(environment, layout, exprs, write);
    this.#scratch = memory.region();
    this.#texts = exprs.map(() => new ByteWriter(memory));
  }

  /** The results are valid until the next call. */
  apply(batch: Batch): Vector[] {
    return this.#compute(this.#kernel, batch) ?? (this.#compute(this.#kernel, batch) as Vector[]);
  }

  /** Gives undefined if the kernel turned wide on the way. */
  #compute(kernel: Kernel<Output[]>, batch: Batch): Vector[] | undefined {
    const count = rowCount(batch);
    const { notes: outputs, run } = kernel.variantFor(batch.columns, batch.selection !== undefined);
    this.#scratch.reset();
    const targets = outputs.map((output, i) => this.#target(output, count, this.#texts[i]));
    if (run(batch.columns, batch.selection, 0, count, targets) < count) return undefined;
    return outputs.map((output, i) => {
      const [vector, labelling] = [this.#vector(output, targets[i], batch, count), this.#labellings[i]];
      return labelling
        ? dictionaryVector(targets[i].values as Int32Array, labelling.dictionary, vector.validity)
        : vector;
    });
  }

  #target({ form, type, nullable }: Output, count: number, text: ByteWriter): Target {
    const scratch = this.#scratch;
    const validity = nullable ? scratch.bytes(bitmapLength(count)).fill(0xff) : null;
    const target = (values: Target['values']): Target => ({ values, rest: null, text: null, validity });
    switch (form) {
      case 'raw':
        return target([]);
      case 'rows':
        return target(scratch.int32(count));
      case 'bytes':
        text.end = 0;
        return { ...target(scratch.int32(count + 1).fill(0, 0, 1)), text };
      case 'wide':
        return { ...target(scratch.float64(count)), rest: scratch.float64(2 * count) };
      case 'flat':
        if (storageOf(type) === 'byte') return target(scratch.bytes(count));
        return target(storageOf(type) === 'int32' ? scratch.int32(count) : scratch.float64(count));
    }
  }

  #vector({ form, type, path }: Output, target: Target, batch: Batch, count: number): Vector {
    const validity = target.validity && hasNull(target.validity) ? target.validity : null;
    switch (form) {
      case 'raw':
        return vectorOf(type, target.values as Raw[]);
      case 'rows': {
        const home = path.slice(1).reduce(childOf, batch.columns[path[0]]);
        if (home.length === 0) return nullVector(type, count);
        return { ...take(home, target.values as Int32Array, this.#scratch), validity };
      }
      case 'bytes':
        return bytesVector(target.values as Int32Array, (target.text as ByteWriter).data, validity);
      case 'wide': {
        const values = target.values as Float64Array;
        if (values.every(Number.isSafeInteger)) return flatVector(values, validity);
        return wideVector(values, target.rest as Float64Array, validity);
      }
      case 'flat':
        return flatVector(target.values as NumberArray, validity);
    }
  }
}

function hasNull(validity: Uint8Array): boolean {
  for (let i = 0; i < validity.length; i++) if (validity[i] !== 0xff) return true;
  return false;
}

function childOf(vector: Vector, index: number): Vector {
  return vector.form === 'list' ? vector.elements : vector.form === 'struct' ? vector.members[index] : vector;
}

/** Writes the statements that put a value in row `j` of a target. */
function store(program: Program, value: Value, type: DataType, target: string): Output {
  const { isNull, parts, home } = value;
  const values = program.hoist(`${target}.values`);
  const nullable = isNull !== NEVER;
  const output = (form: Output['form']): Output => ({ form, type, nullable, path: home?.slot.path ?? [] });
  const unlessNull = (code: string, blank: string): string => (nullable ? `${isNull} ? ${blank} : ${code}` : code);
  if (nullable) program.line(`if (${isNull}) ${program.hoist(`${target}.validity`)}[j >> 3] &= ~(1 << (j & 7));`);
  if (home && (isNested(type) || storageOf(type) === 'bytes')) {
    program.line(`${values}[j] = ${unlessNull(home.row, '0')};`);
    return output('rows');
  }
  if (isNested(type)) {
    program.line(`${values}.push(${unlessNull(box(program, value, type), 'null')});`);
    return output('raw');
  }
  if (storageOf(type) === 'bytes') {
    const text = program.hoist(`${target}.text`);
    program.line(`${values}[j + 1] = ${unlessNull(`${text}.append(${parts.join(', ')})`, `${text}.end`)};`);
    return output('bytes');
  }
  if (storageOf(type) === 'exact' && program.wide) {
    program.line(`writeWide(${values}, ${program.hoist(`${target}.rest`)}, j, ${unlessNull(parts[0], '0')});`);
    return output('wide');
  }
  program.line(`${values}[j] = ${storageOf(type) === 'byte' ? `${parts[0]} | 0` : parts[0]};`);
  return output('flat');
}
