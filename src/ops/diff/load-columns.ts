import type { Node } from '../../compile/nodes.js';

// These say where and when a row was loaded, not what it holds. They differ when a row is sent again, and between
// two stores that loaded the same files.

const LOAD_COLUMNS: readonly string[] = `_feed _source_file _source_row _record_number _delivery_id _row_id
  _raw_record_hash _file_date _processing_date _bronze_ingestion_time _standardization_time _silver_ingestion_time
  _op _log_position _committed_at dbt_scd_id dbt_updated_at dbt_valid_from`.split(/\s+/);

export function isLoadColumn(node: Node | undefined, column: string): boolean {
  const name = column.toLowerCase();
  const feeds = node?.kind === 'silver' ? node.feeds : node?.kind === 'standard' ? [node.feed] : [];
  // Unless a contract maps it, this is the date in the file's name.
  if (name === 'download_date')
    return feeds.length > 0 && !feeds.some(({ columns }) => columns.some((mapped) => mapped.name === name));
  return LOAD_COLUMNS.includes(name);
}
