import { type Expr, literal } from '@wimble/planner';
import { type BytesVector, Types, vectorOf } from '@wimble/vector';

/** A CASE that chooses among constant texts, as one that chooses among their codes in a dictionary. */
export interface Labelling {
  readonly code: Expr;
  readonly dictionary: BytesVector;
}

export function labellingOf(expr: Expr): Labelling | undefined {
  if (expr.kind !== 'case' || expr.type.kind !== 'varchar') return undefined;
  const codes = new Map<string, number>();
  const coded = (result: Expr): Expr | undefined => {
    if (result.kind === 'literal') {
      const label = result.value as string | null;
      if (label !== null && !codes.has(label)) codes.set(label, codes.size);
      return literal(label === null ? null : (codes.get(label) as number), Types.int);
    }
    if (result.kind !== 'case') return undefined;
    const args = result.args.map((arg, i, { length }) => (i % 2 === 0 && i < length - 1 ? arg : coded(arg)));
    return args.includes(undefined) ? undefined : { kind: 'case', args: args as Expr[], type: Types.int };
  };
  const code = coded(expr);
  if (!code || codes.size === 0) return undefined;
  return { code, dictionary: vectorOf(expr.type, [...codes.keys()]) as BytesVector };
}
