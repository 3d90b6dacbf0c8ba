import type * as ast from '@wimble/sql';
import { Types } from '@wimble/vector';
import { columnRef, exprKey, literal } from '../../plan/build.ts';
import type { Column, Expr } from '../../plan/expr.ts';
import type { LogicalNode } from '../../plan/logical.ts';
import type { Aggregate } from '../../plan/operators.ts';
import { outputOf } from '../../plan/output.ts';
import { hasPhases, inPhases, type Phases } from '../../plan/phases.ts';
import { passed, projectOf } from '../../plan/tree.ts';
import { checkArity } from '../expr/call.ts';
import { bindExpr } from '../expr/expression.ts';
import { invalid } from '../faults.ts';
import { computed, named, project } from '../nodes.ts';
import { type Binder, copyColumns, type Named, type Scope } from '../scope.ts';
import { replaceExprs } from '../tree.ts';
import { type Block, defer, type Pending, pendingOf } from './block.ts';
import type { Groups } from './group-by.ts';

/** GROUPING gives a bit for each argument, and its result must stay a safe integer. */
const MAX_GROUPING_ARGS = 53;

export function bindGrouping(call: ast.Call, scope: Scope): Expr {
  checkArity(call, [1, MAX_GROUPING_ARGS]);
  const keys = call.args.map((arg) => bindExpr(arg, { ...scope, clause: 'GROUPING', allows: [], preferred: [] }));
  return defer({ kind: 'grouping', keys, span: call.span }, 'grouping', Types.bigint, scope, call.span);
}

/** Outputs a column for each key, then those of the block's aggregates and GROUPING calls. */
export function planGroups(input: LogicalNode, groups: Groups, block: Block, binder: Binder): LogicalNode {
  const names = new Map(outputOf(input).map(({ id, name }) => [id, name]));
  const keys = groups.keys.map((expr) =>
    computed(binder, { name: (expr.kind === 'column' && names.get(expr.id)) || 'key', expr }),
  );
  const aggregates = pendingOf('aggregate', block).map(({ column, call }) => ({ column, call }));
  const groupings = pendingOf('grouping', block);
  if (groups.sets.length === 1 && groupings.length === 0) return { kind: 'aggregate', input, keys, aggregates };

  const id = binder.ids.newId();
  const basis = basisOf({ kind: 'aggregate', input, keys, aggregates }, groups, binder);
  const shared = outputOf(basis.input);
  const inputs = groups.sets.map((set) => {
    const columns = copyColumns(binder, shared);
    const copies = new Map(shared.map((column, i) => [column.id, columnRef(columns[i])]));
    const copyOf = (expr: Expr): Expr | undefined => (expr.kind === 'column' ? copies.get(expr.id) : undefined);
    const ownKeys = set.map((k) =>
      computed(binder, { name: keys[k].column.name, expr: replaceExprs(basis.keys[k], copyOf) }),
    );
    const own = basis.finals.map(({ column, call }) => ({
      column: binder.ids.newColumn(column.name, column.type),
      call: replaceExprs(call, copyOf),
    }));
    for (const [i, { column }] of basis.finals.entries()) copies.set(column.id, columnRef(own[i].column));
    const keyValue = ({ name, type }: Column, k: number): Named =>
      set.includes(k) ? named(ownKeys[set.indexOf(k)].column) : { name, expr: literal(null, type) };
    return project(
      binder,
      { kind: 'aggregate', input: { kind: 'reference', id, columns }, keys: ownKeys, aggregates: own },
      [
        ...keys.map(({ column }, k) => keyValue(column, k)),
        ...basis.results.map(({ column, expr }) => ({ name: column.name, expr: replaceExprs(expr, copyOf) })),
        ...groupings.map((call) => ({ name: call.column.name, expr: groupingBits(call, groups, set) })),
      ],
    );
  });
  const columns = [...keys, ...aggregates, ...groupings].map(({ column }) => column);
  return {
    kind: 'with',
    id,
    name: 'grouping sets',
    shared: basis.input,
    input: { kind: 'union', inputs, columns },
    materialized: false,
  };
}

/** The rows that each set groups, and the keys and aggregates in terms of those. */
interface Basis extends Omit<Phases, 'partials'> {
  readonly input: LogicalNode;
  readonly keys: readonly Expr[];
}

/** Where one set has every key, as in ROLLUP and CUBE, the others can be made of its groups rather than of the rows. */
function basisOf(whole: Aggregate<LogicalNode>, { sets }: Groups, binder: Binder): Basis {
  const { input, keys, aggregates } = whole;
  const hasFinest = keys.length > 0 && sets.length > 1 && sets.some((set) => new Set(set).size === keys.length);
  if (!hasFinest || !aggregates.every(({ call }) => hasPhases(call))) {
    const results = aggregates.map(({ column }) => passed(column));
    return { input, keys: keys.map(({ expr }) => expr), finals: aggregates, results };
  }
  const { partials, finals, results } = inPhases(aggregates, binder.ids);
  const finest = keys.map(({ column, expr }) => computed(binder, { name: column.name, expr }));
  const grouped = { ...whole, keys: finest, aggregates: partials };
  const columns = finest.map(({ column }) => columnRef(column));
  return { input: projectOf(grouped, outputOf(grouped).map(passed)), keys: columns, finals, results };
}

/** The column that stands for each key in the output of `planGroups`, by the key's `exprKey`. */
export function keyColumns(grouped: LogicalNode, keys: readonly Expr[]): Map<string, Expr> {
  const output = outputOf(grouped);
  return new Map(keys.map((key, i) => [exprKey(key), columnRef(output[i])]));
}

/** A bit is 1 where the set leaves that argument out. The first argument has the highest bit. */
function groupingBits(call: Pending<'grouping'>, groups: Groups, set: readonly number[]): Expr {
  const bits = call.keys.reduce((sum, key) => {
    const index = groups.keys.findIndex((other) => exprKey(other) === exprKey(key));
    if (index < 0) throw invalid('each argument of GROUPING must be in GROUP BY', key.span ?? call.span);
    return sum * 2 + (set.includes(index) ? 0 : 1);
  }, 0);
  return literal(bits, Types.bigint);
}
