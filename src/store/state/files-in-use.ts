/** Each Parquet file that a working table, its change log or a publication names. */
export const FILES_IN_USE = `
  select table_name as name, path, false as is_published from ledger.parquet_files
  union all
  select table_name, path, false from ledger.changes
  union all
  select name, unnest(json_extract_string(publication, '$.files[*].path')), true from ledger.publications`;
