import { Graph } from '../../compile/graph.js';
import { queriesOf } from '../../compile/lineage/nodes.js';
import { parseQueries } from '../../compile/lineage/parse.js';
import { sameName } from '../../compile/lineage/relation.js';
import type { Node, NodeGraph } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import { catalogueColumns } from '../catalogue/columns.js';
import type { KnownColumns } from '../catalogue/known-columns.js';

// Lineage columns say where and when a row was loaded, not what it holds. They differ when a row is sent again, and
// between two stores that loaded the same files, so they are not compared.

const TIMES = ['_processing_date', '_bronze_ingestion_time', '_standardization_time', '_silver_ingestion_time'];
const OF_STORE = [...TIMES, '_delivery_id', '_row_id'];
const OF_FILE = ['_source_file', '_source_row', '_record_number', '_raw_record_hash'];
/** In silver these tell which version stands. Elsewhere they are what was delivered, or what a model reports by. */
const OF_VERSION = ['_feed', '_op', '_log_position', '_committed_at'];
const OF_SNAPSHOT = ['dbt_scd_id', 'dbt_updated_at'];
const DURATION = 'between two load times';
const IN_OPS: Readonly<Record<string, string>> = { delivery_id: '_delivery_id', landed_at: '_processing_date' };

export type IsLineage = (table: string, column: Column, isEdited: boolean) => boolean;

/** Follows the lineage columns into these tables. */
export async function findLineageColumns(
  session: Session,
  graph: NodeGraph,
  tables: readonly string[],
  known: KnownColumns,
): Promise<IsLineage> {
  const models = tables.filter((name) => graph.has(name) && graph.get(name).kind === 'model');
  const needed = new Graph([...new Set([...models, ...graph.ancestors(models)])].map((name) => graph.get(name)));
  const columns = catalogueColumns(needed, known, await parseQueries(session, needed.nodes.flatMap(queriesOf)));
  const origins = new Map<string, string | undefined>();

  /** The lineage column that a column comes from, if it comes from nothing else. */
  function originOf(table: string, column: string): string | undefined {
    const id = JSON.stringify([table, column]);
    if (!origins.has(id)) origins.set(id, undefined).set(id, follow(table, column.toLowerCase()));
    return origins.get(id);
  }

  function follow(table: string, name: string): string | undefined {
    if (table.startsWith('ops.')) return IN_OPS[name];
    const isModel = graph.has(table) && graph.get(table).kind === 'model';
    const column = isModel ? columns.get(table)?.find((other) => sameName(other.name, name)) : undefined;
    if (!column || column.unresolved) return [...OF_STORE, ...OF_FILE].find((other) => other === name);
    const inputs = column.inputs.map((input) => originOf(input.node, input.column) ?? '');
    if (column.is_copy) return inputs.includes('') ? undefined : inputs[0];
    if (!inputs.every((input) => TIMES.includes(input))) return undefined;
    return new Set(inputs).size > 1 ? DURATION : inputs[0];
  }

  return (table, column, isEdited) => {
    const name = column.name.toLowerCase();
    if (graph.has(table) && isAddedTo(graph.get(table), name)) return true;
    const origin = originOf(table, name) ?? '';
    // Under another name, the column may have held something else before the edit.
    if (origin === name || isEdited) return origin === name;
    // A count of load times is no time, and `_source_file as file` was selected to be reported.
    return TIMES.includes(origin) ? /^(DATE|TIMESTAMP)/.test(column.type) : [...OF_STORE, DURATION].includes(origin);
  };
}

function isAddedTo(node: Node, name: string): boolean {
  if (node.kind === 'model') return node.config.materialized === 'snapshot' && OF_SNAPSHOT.includes(name);
  if (node.kind !== 'silver') return false;
  // Unless a contract maps it, this is the date in the name of the file that last sent the document.
  const isFileDate = node.feeds.every(
    ({ contract, columns }) => contract.cdc.mode === 'latest' && !columns.some((mapped) => mapped.name === name),
  );
  return OF_VERSION.includes(name) || (name === 'download_date' && isFileDate);
}
