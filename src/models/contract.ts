import type { ModelNode, Node } from '../compile/nodes.js';
import { plural } from '../core/diagnostics.js';
import type { Column, Session } from '../core/session.js';
import { emptySql, relation, subquery } from '../core/sql.js';
import { didYouMean } from '../core/suggest.js';
import { diffColumns, findColumn, formatDiff, outgrows18Digits } from '../nodes/column-diff.js';
import type { NodeContext } from '../nodes/context.js';
import { NodeFailure } from '../nodes/results.js';
import type { Constraint } from '../project/properties-schema.js';
import { type MacroRenderer, renderMacro } from './macros.js';

const SHOWN_ROWS = 5;

/** Gives the columns in their promised types. Throws when they differ by more than a cast can safely make up. */
export async function enforceColumns(session: Session, node: ModelNode, actual: readonly Column[]): Promise<Column[]> {
  // A type has many names, such as int and integer. The engine gives the one that it uses.
  const promised = await session.describe(
    emptySql((node.documentedColumns ?? []).map(({ name, data_type = '' }) => ({ name, type: data_type }))),
  );
  const { retyped, ...others } = diffColumns(promised, actual);
  const diff = formatDiff({ ...others, retyped: retyped.filter((column) => !outgrows18Digits(column)) });
  if (diff) throw new NodeFailure(`${node.file}  the model's columns differ from its enforced contract:${diff}`);
  return actual.map(({ name, type }) => ({ name, type: findColumn(promised, name)?.type ?? type }));
}

/** A model's query in the types that its contract promises, if it has one. A value that does not fit fails it. */
export async function underContract(node: ModelNode, sql: string, { session, compiled }: NodeContext): Promise<string> {
  if (!node.config.contract) return sql;
  const actual = await session.describe(sql);
  const columns = await enforceColumns(session, node, actual);
  if (diffColumns(actual, columns).retyped.length === 0) return sql;
  return renderMacro(compiled.renderer, 'bluebill_cast_columns', { rows: subquery(sql) }, { columns });
}

export async function enforceConstraints(session: Session, node: ModelNode, renderer: MacroRenderer): Promise<void> {
  const self = relation(node.name);
  for (const constraint of node.constraints) {
    const { name, columns, expression } = constraint;
    for (const type of checksOf(constraint)) {
      const rows = subquery(
        renderMacro(renderer, 'bluebill_constraint_violations', { self }, { type, columns, expression }),
      );
      const count = await session.count(`select count(*) from ${rows}`);
      if (count === 0) continue;
      const label = name ?? `${constraint.type} (${expression ?? columns?.join(', ')})`;
      throw new NodeFailure(
        `${plural(count, 'row breaks', 'rows break')} the constraint ${label}`,
        await session.text(`from ${rows} limit ${SHOWN_ROWS}`),
      );
    }
  }
}

function checksOf({ type, columns = [], expression }: Constraint): string[] {
  if (type === 'check' ? !expression : columns.length === 0) {
    throw new NodeFailure(`a ${type} constraint needs ${type === 'check' ? 'an expression' : 'columns'}`);
  }
  return type === 'primary_key' ? ['not_null', 'unique'] : [type];
}

/** Documentation that names a column the table does not have. */
export function documentationWarnings(node: Node, actual: readonly Column[]): string[] {
  const names = actual.map(({ name }) => name);
  return (node.documentedColumns ?? [])
    .filter(({ name }) => !findColumn(actual, name))
    .map(({ name }) => `YAML documents a column "${name}" that ${node.name} does not have${didYouMean(name, names)}`);
}
