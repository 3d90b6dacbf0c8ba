import { daysFromCivil, timestampAt, toLiteral } from '@wimble/vector';
import { junction, literal } from '../plan/build.ts';
import type { Expr, ExprOf } from '../plan/expr.ts';
import { comparison } from '../plan/terms.ts';

/** Every source can spell the first day of these years, and of the next. */
const [FIRST_YEAR, LAST_YEAR] = [1000, 9998];

/** The DATE or TIMESTAMP column that the expression is the year of. */
function dateOfYear(expr: Expr): Expr | undefined {
  if (expr.kind !== 'call') return undefined;
  const [unit, column] = [expr.args[0], expr.args.at(-1)];
  const isYear =
    expr.name === 'year' ||
    (expr.name === 'date_part' && unit.kind === 'literal' && String(unit.value).toLowerCase() === 'year');
  return isYear && column?.kind === 'column' && ['date', 'timestamp'].includes(column.type.kind) ? column : undefined;
}

/** `year(day) = 1995` and its like as bounds on the column, by which a source can skip rows. */
export function asDateRange({ op, args: [left, right] }: ExprOf<'compare'>): Expr | undefined {
  const column = dateOfYear(left);
  const year = right.kind === 'literal' ? right.value : undefined;
  if (!column || op === 'is' || typeof year !== 'number' || year < FIRST_YEAR || year > LAST_YEAR) return undefined;
  const bound = (side: '<' | '>=', startOf: number): Expr => {
    const { type } = column;
    const day = daysFromCivil(startOf, 1, 1);
    return comparison(side, column, literal(toLiteral(type.kind === 'date' ? day : timestampAt(day, 0), type), type));
  };
  switch (op) {
    case '=':
      return junction('and', [bound('>=', year), bound('<', year + 1)]);
    case '<>':
      return junction('or', [bound('<', year), bound('>=', year + 1)]);
    case '<':
    case '>=':
      return bound(op, year);
    case '<=':
      return bound('<', year + 1);
    case '>':
      return bound('>=', year + 1);
  }
}
