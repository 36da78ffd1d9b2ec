// The same layers and columns by hand, as Delta tables. It trusts the file's layout and spelling, checks values with a
// plain try_cast, keeps no reason for a reject, and its row numbers have gaps.

const COLUMNS = 'invoice_id, customer_id, invoice_date, status, currency, quantity, unit_price, memo, updated_at';

export type Layer = 'bronze' | 'standard' | 'silver';

/** The statements that load delivery number `id`, from `dir`/raw/`id`.csv. The first creates the tables. */
export function floorStatements(dir: string, id: number): Record<Layer, string[]> {
  const table = (name: string): string => `delta.\`${dir}/${name}\``;
  // As in Bluebill, only silver has statistics of every column.
  const stats = "tblproperties ('delta.dataSkippingStatsColumns' = '_delivery_id')";
  const into = (name: string): string =>
    id === 1
      ? `create table ${table(name)} using delta ${name === 'silver' ? '' : stats} as`
      : `insert into ${table(name)}`;
  const typed = `
    select
      invoice_id as external_id,
      customer_id as entity_external_id,
      try_cast(invoice_date as date) as tran_date,
      status,
      currency,
      try_cast(quantity as int) as quantity,
      try_cast(unit_price as decimal(18, 2)) as rate,
      cast(try_cast(quantity as int) * try_cast(unit_price as decimal(18, 2)) as decimal(18, 2)) as amount,
      memo,
      try_cast(updated_at as timestamp_ntz) as updated_at,
      status = 'VOID' as _is_deleted,
      _delivery_id, _source_row, _raw_record_hash, _source_file, _entity_code, _region, _document_type,
      _processing_date, _bronze_ingestion_time, localtimestamp() as _standardization_time
    from ${table('bronze')}
    where _delivery_id = ${id}`;
  const isGood = `external_id is not null and tran_date is not null and amount is not null and updated_at is not null
    and (status in ('OPEN', 'PAID', 'VOID')) is true`;
  const latest = (versions: string): string => `
    select * except (_rank), localtimestamp() as _silver_ingestion_time
    from (
      select *, row_number() over (partition by external_id order by updated_at desc, _delivery_id desc, _source_row desc) as _rank
      from ${versions}
    )
    where _rank = 1`;
  // All versions of the keys that came, since a late version must not revive an invoice that is void.
  const changed = `${table('standard')} where external_id in (select external_id from ${table('standard')} where _delivery_id = ${id})`;

  return {
    bronze: [
      `create or replace temporary view delivered (${COLUMNS.replaceAll(',', ' string,')} string)
      using csv options (path '${dir}/raw/${id}.csv', header true)`,
      `${into('bronze')}
      select *, md5(concat_ws(chr(31), ${COLUMNS})) as _raw_record_hash, ${id}L as _delivery_id,
        monotonically_increasing_id() as _source_row, '${id}.csv' as _source_file, 'N1' as _entity_code, 'north' as _region,
        'invoice' as _document_type, current_date() as _processing_date, localtimestamp() as _bronze_ingestion_time
      from delivered`,
    ],
    standard: [
      `${into('standard')} select * from (${typed}) where ${isGood}`,
      `${into('quarantine')} select * from (${typed}) where not (${isGood})`,
    ],
    silver: [
      id === 1
        ? `${into('silver')} ${latest(table('standard'))} and not _is_deleted`
        : `merge into ${table('silver')} as stored using (${latest(changed)}) as incoming
          on stored.external_id = incoming.external_id
          when matched and incoming._is_deleted then delete
          when matched then update set *
          when not matched and not incoming._is_deleted then insert *`,
    ],
  };
}
