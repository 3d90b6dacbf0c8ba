import { type Expr, type ExprOf, exprKey, isVolatile } from '@wimble/planner';
import { fromLiteral, storageOf, WimbleError } from '@wimble/vector';
import { likeCache, likeMatcher, likeScreen } from '../scalar/like.ts';
import { guarded, scalarCall } from './call.ts';
import { cast } from './cast.ts';
import { compareTerms, comparison, membership } from './comparison.ts';
import { remembered } from './memos.ts';
import { cardinality, element, member } from './nested.ts';
import { arithmetic, siteOf } from './numbers.ts';
import type { Program } from './program.ts';
import { anyOf, box, computed, constantValue, isTrue, load, NEVER, unlessNull, type Value, Variable } from './value.ts';

/** Writes the statements that compute an expression for row `i`. */
export function emit(program: Program, expr: Expr): Value {
  if (isVolatile(expr)) return emitNode(program, expr);
  return program.once(exprKey(expr), () => remembered(program, expr, () => emitNode(program, expr)));
}

function emitNode(program: Program, expr: Expr): Value {
  const operands = (): Value[] => expr.args.map((arg) => emit(program, arg));
  const strict = (compute: (...values: Value[]) => Value): Value => {
    const values = operands();
    return unlessNull(program, values, expr.type, () => compute(...values));
  };
  switch (expr.kind) {
    case 'column':
      return load(program, program.column(expr.id), expr.type, 'i');
    case 'literal':
      return constantValue(program, fromLiteral(expr.value, expr.type), expr.type);
    case 'arithmetic':
      return strict((a, b) => arithmetic(program, expr, a.parts[0], b.parts[0]));
    case 'compare':
      return compareTerms(program, expr) ?? compare(program, expr, operands());
    case 'and':
    case 'or':
      return junction(program, expr.args, expr.kind === 'or');
    case 'not': {
      const [{ isNull, parts }] = operands();
      return { isNull, parts: [program.define(`!${parts[0]}`)] };
    }
    case 'is-null':
      return computed(program, operands()[0].isNull);
    case 'coalesce':
      return coalesce(program, expr);
    case 'case':
      return branches(program, expr);
    case 'cast':
      return cast(program, expr, operands()[0]);
    case 'in':
      return strict((operand) => {
        const found = program.define(membership(program, expr, operand));
        return { isNull: expr.values.includes(null) ? program.define(`!${found}`) : NEVER, parts: [found] };
      });
    case 'like':
      return strict((text, pattern) => like(program, expr, text, pattern));
    case 'member':
      return member(program, expr, operands()[0]);
    case 'element':
      return element(program, expr, emit(program, expr.args[0]), emit(program, expr.args[1]));
    case 'cardinality':
      return cardinality(program, expr, operands()[0]);
    case 'call':
      return scalarCall(program, expr, operands());
    case 'subquery':
      throw new WimbleError('PLAN', 'a physical plan cannot hold a subquery', { span: expr.span });
  }
}

function compare(program: Program, expr: ExprOf<'compare'>, [left, right]: readonly Value[]): Value {
  const { type } = expr.args[0];
  const isNull = program.define(anyOf([left.isNull, right.isNull]));
  const test = comparison(program, expr.op === 'is' ? '=' : expr.op, type, left, right);
  if (isNull === NEVER) return computed(program, test);
  if (expr.op === 'is') return computed(program, `${isNull} ? ${left.isNull} === ${right.isNull} : ${test}`);
  // Comparing the numbers that lie under a NULL does no harm, and saves a branch.
  const harmless = left.parts.length === 1 && storageOf(type) !== 'list' && storageOf(type) !== 'struct';
  return { isNull, parts: [program.define(harmless ? test : `!${isNull} && ${test}`)] };
}

/** AND stops at the first false, and OR at the first true: the `decisive` value. */
function junction(program: Program, args: readonly Expr[], decisive: boolean): Value {
  const [isNull, result, label] = [program.declare('false'), program.declare(String(decisive)), program.name()];
  let nullable = false;
  program.block(`${label}:`, () => {
    for (const arg of args) {
      const operand = emit(program, arg);
      const decides = `${decisive ? '' : '!'}${operand.parts[0]}`;
      nullable ||= operand.isNull !== NEVER;
      if (operand.isNull === NEVER) program.line(`if (${decides}) { ${isNull} = false; break ${label}; }`);
      else {
        program.line(`if (${operand.isNull}) ${isNull} = true;`);
        program.line(`else if (${decides}) { ${isNull} = false; break ${label}; }`);
      }
    }
    program.line(`${result} = ${!decisive};`);
  });
  return { isNull: nullable ? isNull : NEVER, parts: [result] };
}

function coalesce(program: Program, expr: Expr): Value {
  const [result, label] = [new Variable(program, expr.type), program.name()];
  let { isNull } = result;
  program.block(`${label}:`, () => {
    for (const arg of expr.args) {
      const operand = emit(program, arg);
      program.block(`if (!${operand.isNull})`, () => {
        result.assign({ ...operand, isNull: NEVER });
        program.line(`break ${label};`);
      });
      if (operand.isNull === NEVER) {
        isNull = NEVER;
        break;
      }
    }
  });
  return { isNull, parts: result.parts };
}

function branches(program: Program, { args, type }: Expr): Value {
  const [result, label] = [new Variable(program, type), program.name()];
  let nullable = false;
  const choose = (arg: Expr): void => {
    const value = emit(program, arg);
    nullable ||= value.isNull !== NEVER;
    result.assign(value);
    program.line(`break ${label};`);
  };
  program.block(`${label}:`, () => {
    for (let i = 0; i + 1 < args.length; i += 2) {
      program.block(`if (${isTrue(emit(program, args[i]))})`, () => choose(args[i + 1]));
    }
    if (args.length % 2 === 1) choose(args[args.length - 1]);
    else nullable = true;
  });
  return { isNull: nullable ? result.isNull : NEVER, parts: result.parts };
}

function like(program: Program, expr: ExprOf<'like'>, text: Value, pattern: Value): Value {
  const given = expr.args[1];
  const range = text.parts.join(', ');
  // A pattern that ends in its escape is an error only for rows that reach it.
  if (
    given.kind === 'literal' &&
    typeof given.value === 'string' &&
    !(expr.escape && given.value.endsWith(expr.escape))
  ) {
    const matches = `${program.constant(likeMatcher(given.value, expr.escape, expr.ignoreCase))}(${range})`;
    const { home } = text;
    const screen = home?.slot.vector.form === 'bytes' && !expr.ignoreCase && likeScreen(given.value, expr.escape);
    if (!screen) return computed(program, matches);
    const marks = program.hoist(`${program.constant(screen)}(${home.slot.code}, to - from)`);
    return computed(program, `${marks}[${home.row}] !== 0 && ${matches}`);
  }
  const matches = program.declare('false');
  const matcher = `${program.constant(likeCache(expr.escape, expr.ignoreCase))}(${box(program, pattern, given.type)})`;
  guarded(program, `${matches} = ${matcher}(${range});`, siteOf(program, 'LIKE', expr));
  return computed(program, matches);
}
