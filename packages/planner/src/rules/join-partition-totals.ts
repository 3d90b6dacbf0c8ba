import { columnRef, isVolatile } from '../plan/build.ts';
import type { Expr, WindowCall } from '../plan/expr.ts';
import type { LogicalNode } from '../plan/logical.ts';
import type { Reference, Window } from '../plan/operators.ts';
import { outputOf } from '../plan/output.ts';
import { comparison } from '../plan/terms.ts';
import { exprsOf, joinOf, mapExprs, mapInputs, passed, projectOf, substitute } from '../plan/tree.ts';
import type { Planning } from '../planning.ts';

/** Computes `sum(x) OVER (PARTITION BY k)` and its like by grouping the rows and joining them back, with no sort. */
export function joinPartitionTotals(root: LogicalNode, planning: Planning): LogicalNode {
  const node = mapInputs(root, (input) => joinPartitionTotals(input, planning));
  if (node.kind !== 'window' || node.orderBy.length > 0 || exprsOf(node).some(isVolatile)) return node;
  if (!node.calls.every(({ call }) => isTotal(call))) return node;

  const id = planning.newId();
  const columns = outputOf(node.input);
  const copy = (): { rows: Reference; restate: (expr: Expr) => Expr } => {
    const own = columns.map(({ name, type }) => planning.newColumn(name, type));
    const values = new Map(columns.map((column, i) => [column.id, columnRef(own[i])]));
    return { rows: { kind: 'reference', id, columns: own }, restate: (expr) => substitute(expr, values) };
  };
  const [shared, grouped] = [copy(), copy()];
  const { partitionBy, calls } = mapExprs(node, grouped.restate) as Window<LogicalNode>;
  const keys = partitionBy.map((expr) => ({ column: planning.newColumn('partition', expr.type), expr }));
  const aggregates = calls.flatMap(({ column, call }) =>
    call.kind === 'aggregate' ? [{ column, call: call.call }] : [],
  );
  const totals: LogicalNode = { kind: 'aggregate', input: grouped.rows, keys, aggregates };
  const conditions = node.partitionBy.map((key, i) => comparison('is', shared.restate(key), columnRef(keys[i].column)));
  const joined = projectOf(joinOf('inner', shared.rows, totals, conditions), [
    ...columns.map((column) => ({ column, expr: shared.restate(columnRef(column)) })),
    ...aggregates.map(({ column }) => passed(column)),
  ]);
  const stored = projectOf(
    node.input,
    columns.map((column) => ({ column: planning.newColumn(column.name, column.type), expr: columnRef(column) })),
  );
  return { kind: 'with', id, name: 'window', shared: stored, input: joined, materialized: true };
}

/** With no order, all of a partition's rows are peers, and so only a ROWS frame or an offset leaves any out. */
function isTotal(call: WindowCall): boolean {
  const { unit, start, end } = call.frame;
  const isWhole = [start, end].every(({ kind }) => kind === 'unbounded' || (kind === 'current' && unit !== 'rows'));
  return isWhole && call.kind === 'aggregate';
}
