import type { CompiledProject } from '../../compile/compiled.js';
import { groupBy } from '../../core/collections.js';
import type { Column, Session } from '../../core/session.js';
import { seedSql } from '../../models/seeds/build.js';
import type { Target } from '../../project/profiles.js';
import { catalogueVersion } from '../../runner/republish.js';
import { readWarehouse } from '../../store/open.js';

/** By table name. */
export type KnownColumns = ReadonlyMap<string, readonly Column[]>;

export async function columnsIn(session: Session): Promise<KnownColumns> {
  const rows = await session.rows<Column & { relation: string }>(`
    select table_schema || '.' || table_name as relation, column_name as name, data_type as type
    from information_schema.columns
    order by relation, ordinal_position`);
  const tables = groupBy(rows, ({ relation }) => relation);
  return new Map(Array.from(tables, ([table, columns]) => [table, columns.map(({ name, type }) => ({ name, type }))]));
}

export async function publishedColumns(target: Target, signal?: AbortSignal): Promise<KnownColumns> {
  return catalogueVersion(target) === undefined ? new Map() : readWarehouse(target, columnsIn, signal);
}

/** Adds what is known before any run: the columns of the `ops` tables and of seeds. */
export async function withUnpublished(
  published: KnownColumns,
  sandbox: Session,
  compiled: CompiledProject,
): Promise<KnownColumns> {
  const known = new Map([...(await columnsIn(sandbox)), ...published]);
  for (const node of compiled.graph.nodes) {
    if (node.kind !== 'seed' || known.has(node.name)) continue;
    // A run says what is wrong with a seed. Here it only stays without columns.
    const columns = await seedSql(node, compiled, sandbox)
      .then((sql) => sandbox.describe(sql))
      .catch(() => undefined);
    if (columns) known.set(node.name, columns);
  }
  return known;
}
