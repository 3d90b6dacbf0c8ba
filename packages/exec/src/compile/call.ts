import { type Expr, type ExprOf, type FunctionRef, someExpr } from '@wimble/planner';
import {
  type BoundCall,
  type FunctionDefinition,
  functionFailure,
  type Overload,
  signatureOf,
  spellCall,
} from '@wimble/plugin';
import { type DataType, fromLiteral, type Raw, type Span, storageOf, WimbleError } from '@wimble/vector';
import { callFailure } from '../scalar/failures.ts';
import { fit, siteOf } from './numbers.ts';
import type { Environment, Program } from './program.ts';
import { box, boxNullable, isNested, NEVER, unbox, unlessNull, type Value, Variable } from './value.ts';

type Definition<Kind> = Extract<FunctionDefinition, { kind: Kind }>;

export function findFunction<Kind extends 'scalar' | 'aggregate' | 'table'>(
  { functions }: Environment,
  kind: Kind,
  { name, signature }: FunctionRef,
): Definition<Kind> {
  const found = functions.find(name).find((it) => it.kind === kind && signatureOf(it as Overload) === signature);
  if (!found) throw new WimbleError('PLAN', `the plan calls ${signature}, which is not a known ${kind} function`);
  return found as Definition<Kind>;
}

/** Whether it must be computed for just the rows that reach it, since it is volatile or calls an author's function. */
export function isExacting(expr: Expr, environment: Environment): boolean {
  const exacts = (part: Expr): boolean =>
    part.kind === 'call' &&
    (part.volatile || part.batched || findFunction(environment, 'scalar', part).admit !== undefined);
  return someExpr(expr, exacts);
}

/** One use of a function, as a plan records it. */
export interface Use {
  readonly name: string;
  readonly args: readonly Expr[];
  readonly type: DataType;
  readonly span?: Span;
}

/** Runs a function's `setup`, and places what it throws. */
export function setUp<Result>({ facts, signal }: Environment, use: Use, setup: (call: BoundCall) => Result): Result {
  const types = use.args.map((arg) => arg.type);
  const constants = use.args.map((arg) => (arg.kind === 'literal' ? fromLiteral(arg.value, arg.type) : undefined));
  try {
    return setup({ types, constants, returns: use.type, query: facts, signal });
  } catch (error) {
    throw callFailure(error, { name: use.name, type: use.type, span: use.span });
  }
}

/** Writes a statement that calls a function, and places what it throws. */
export function guarded(program: Program, statement: string, site: string): void {
  program.isHeavy = true;
  program.line(tried(statement, 'error', site));
}

function tried(statement: string, thrown: string, site: string): string {
  return `try { ${statement} } catch (error) { throw callFailure(${thrown}, ${site}); }`;
}

/** Source text for an argument's `Raw` form. Constant text is not decoded again for each row. */
export function boxedArgument(program: Program, operand: Value, arg: Expr, isPresent: boolean): string {
  if (arg.kind === 'literal' && arg.type.kind === 'varchar') return program.constant(arg.value);
  return (isPresent ? box : boxNullable)(program, operand, arg.type);
}

export function scalarCall(program: Program, expr: ExprOf<'call'>, operands: readonly Value[]): Value {
  const { type } = expr;
  const definition = findFunction(program.environment, 'scalar', expr);
  const strict = definition.nulls !== 'INTERNAL';
  if (strict && operands.some((operand) => operand.isNull === 'true')) return new Variable(program, type);
  const evaluate = program.constant(deferringFailure(program.environment, expr, definition));
  const [first] = expr.args;
  program.variant += expr.signature + (definition.specialised && first.kind === 'literal' ? first.value : '');
  const site = siteOf(program, expr.name, expr);
  const asUtf8 = (of: DataType): boolean => definition.text === 'utf8' && storageOf(of) === 'bytes';
  const argument = (operand: Value, arg: Expr): string => {
    const of = arg.type;
    if (!asUtf8(of)) return boxedArgument(program, operand, arg, strict);
    const [data, ...range] = operand.parts;
    return [strict ? data : `${operand.isNull} ? null : ${data}`, ...range].join(', ');
  };
  const partsOf = (raw: string): readonly string[] => {
    if (asUtf8(type)) return [`${raw}.data`, `${raw}.start`, `${raw}.end`];
    // No integer is -0.
    if (definition.admit && type.kind === 'bigint') program.line(`if (${raw} === 0) ${raw} = 0;`);
    if (type.kind === 'float') return [`Math.fround(${raw})`];
    const parts = unbox(program, raw, type);
    const whole = storageOf(type) === 'int32' || storageOf(type) === 'exact';
    return whole ? fit(program, raw, type, () => site).parts : parts;
  };
  return unlessNull(program, strict ? operands : [], type, () => {
    const raw = program.declare('null');
    const args = operands.map((operand, i) => argument(operand, expr.args[i]));
    const statement = `${raw} = ${evaluate}(${args.join(', ')});`;
    if (definition.admit) {
      const types = expr.args.map((arg) => arg.type);
      const blame = (error: unknown, ...raws: Raw[]): unknown =>
        functionFailure(error, spellCall(expr.name, types, raws));
      const check = `if (!(${isPlain(raw, type)})) ${raw} = ${program.constant(definition.admit)}(${raw});`;
      program.isHeavy ||= [type, ...types].some((it) => storageOf(it) === 'bytes' || isNested(it));
      program.line(
        tried(`${statement} ${check}`, `${program.constant(blame)}(${['error', ...args].join(', ')})`, site),
      );
    } else guarded(program, statement, site);
    const result = new Variable(program, type);
    program.block(`if (${raw} !== null && ${raw} !== undefined)`, () => {
      result.assign({ isNull: NEVER, parts: partsOf(raw) });
    });
    return result;
  });
}

/** A test that a JS value is its own `Raw` form, which V8 drops once it has inlined the function that gave it. */
function isPlain(value: string, { kind }: DataType): string {
  const isNumber = `typeof ${value} === 'number'`;
  if (kind === 'double' || kind === 'float') return isNumber;
  if (kind === 'int') return `${isNumber} && ${value} === (${value} | 0)`;
  if (kind === 'bigint') return `${isNumber} && ${value} === Math.floor(${value}) && Math.abs(${value}) < ${2 ** 53}`;
  if (kind === 'boolean') return `typeof ${value} === 'boolean'`;
  return kind === 'varchar' ? `typeof ${value} === 'string'` : 'false';
}

/** A `setup` that refuses its constants is an error only for rows that reach the call. */
function deferringFailure(environment: Environment, expr: ExprOf<'call'>, definition: Definition<'scalar'>): unknown {
  if ('eval' in definition) return definition.eval;
  if ('setupBatch' in definition) {
    const reason = `${expr.name} is a whole-batch or async function, which cannot be called here`;
    const hint = 'Compute it in a subquery, and use its column.';
    throw new WimbleError('UNSUPPORTED_OPERATION', reason, { span: expr.span, hint });
  }
  try {
    return setUp(environment, expr, definition.setup);
  } catch (error) {
    return () => {
      throw error;
    };
  }
}
