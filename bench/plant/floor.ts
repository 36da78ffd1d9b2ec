import { VALUE_COLUMNS } from '../../src/connectors/pi/values.js';
import { identifiers } from '../../src/core/sql.js';

const COLUMNS = [...VALUE_COLUMNS, 'ingestion_timestamp'];

/**
 * The floor: the same layers and columns by hand, from `raw/pipelineN.csv`. It trusts the files' layout and spelling,
 * checks values with a plain try_cast, keeps no ledger and syncs nothing to disk.
 */
export function floorSql(pipelines: number): string {
  return [...Array.from({ length: pipelines }, (_each, index) => pipelineSql(index + 1)), SILVER].join('\n');
}

function pipelineSql(number: number): string {
  const name = `pipeline${number}`;
  return `
    copy (
      select
        *,
        md5(concat_ws(chr(31), ${identifiers(COLUMNS)})) as _raw_record_hash,
        'history.csv' as _source_file, 'timeseries' as _document_type,
        current_date as _processing_date, now()::timestamp as _bronze_ingestion_time
      from read_csv('raw/${name}.csv', header = true, auto_detect = false,
        columns = {${COLUMNS.map((column) => `'${column}': 'varchar'`).join(', ')}})
    ) to 'bronze_${name}.parquet';

    create or replace view typed as
    select
      * exclude (file_row_number) replace (
        try_cast("timestamp" as timestamp) as "timestamp",
        try_cast(value as double) as value,
        try_cast(state_code as integer) as state_code,
        try_cast(quality_good as boolean) as quality_good,
        try_cast(quality_questionable as boolean) as quality_questionable,
        try_cast(quality_substituted as boolean) as quality_substituted,
        try_cast(ingestion_timestamp as timestamp) as ingestion_timestamp
      ),
      try_cast("timestamp" as timestamp)::date as partition_date,
      '${name}' as source_pipeline,
      ${number} * 10000000000 + file_row_number as _row_id,
      now()::timestamp as _standardization_time,
      tag_webid is not null and partition_date is not null and error is null
        and try_cast(ingestion_timestamp as timestamp) is not null
        and (value is null or try_cast(value as double) is not null) as _is_good
    from read_parquet('bronze_${name}.parquet', file_row_number = true);

    copy (from typed where _is_good) to 'standard_${name}.parquet';
    copy (from typed where not _is_good) to 'quarantine_${name}.parquet';`;
}

// Ranking only the keys that repeat is faster than one window over all rows.
const SILVER = `
  copy (
    with repeated as (
      select tag_webid, "timestamp" from 'standard_*.parquet' group by all having count(*) > 1
    ),
    superseded as (
      select _row_id
      from 'standard_*.parquet'
      semi join repeated using (tag_webid, "timestamp")
      qualify row_number() over (partition by tag_webid, "timestamp" order by ingestion_timestamp desc, _row_id desc) > 1
    )
    select *, now()::timestamp as _silver_ingestion_time
    from 'standard_*.parquet'
    anti join superseded using (_row_id)
  ) to 'silver.parquet';`;
