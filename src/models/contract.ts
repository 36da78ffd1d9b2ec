import type { ModelNode, Node } from '../compile/nodes.js';
import { plural } from '../core/diagnostics.js';
import type { Column, Session } from '../core/session.js';
import { emptySql, identifier, identifiers, relation } from '../core/sql.js';
import { didYouMean } from '../core/suggest.js';
import { diffColumns, findColumn, formatDiff } from '../nodes/column-diff.js';
import { NodeFailure } from '../nodes/results.js';
import type { Constraint } from '../project/properties-schema.js';

const SHOWN_ROWS = 5;

export async function enforceColumns(session: Session, node: ModelNode, actual: readonly Column[]): Promise<void> {
  // The engine turns each type's many spellings into one.
  const promised = await session.describe(
    emptySql((node.documentedColumns ?? []).map(({ name, data_type = '' }) => ({ name, type: data_type }))),
  );
  const diff = formatDiff(diffColumns(promised, actual));
  if (diff) throw new NodeFailure(`${node.file}  the model's columns differ from its enforced contract:${diff}`);
}

export async function enforceConstraints(session: Session, node: ModelNode): Promise<void> {
  for (const constraint of node.constraints) {
    for (const sql of violationQueries(relation(node.name), constraint)) {
      const count = await session.count(`select count(*) from (${sql})`);
      if (count === 0) continue;
      const label =
        constraint.name ?? `${constraint.type} (${constraint.expression ?? constraint.columns?.join(', ')})`;
      throw new NodeFailure(
        `${plural(count, 'row breaks', 'rows break')} the constraint ${label}`,
        await session.text(`${sql} limit ${SHOWN_ROWS}`),
      );
    }
  }
}

function violationQueries(table: string, { type, columns = [], expression }: Constraint): string[] {
  if (type === 'check' ? !expression : columns.length === 0) {
    throw new NodeFailure(`a ${type} constraint needs ${type === 'check' ? 'an expression' : 'columns'}`);
  }
  if (type === 'check') return [`select * from ${table} where not (${expression}\n)`];
  const isAnyNull = columns.map((name) => `${identifier(name)} is null`).join(' or ');
  const nulls = `select * from ${table} where ${isAnyNull}`;
  const repeats = `select ${identifiers(columns)}, count(*) as occurrences from ${table} where not (${isAnyNull}) group by all having count(*) > 1`;
  return { not_null: [nulls], unique: [repeats], primary_key: [nulls, repeats] }[type];
}

/** Documentation that names a column the table does not have. */
export function documentationWarnings(node: Node, actual: readonly Column[]): string[] {
  return (node.documentedColumns ?? [])
    .filter(({ name }) => !findColumn(actual, name))
    .map(
      ({ name }) =>
        `YAML documents a column "${name}" that ${node.name} does not have${didYouMean(
          name,
          actual.map((column) => column.name),
        )}`,
    );
}
