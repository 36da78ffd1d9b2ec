import { literals } from '../../core/sql.js';
import { excerpt } from '../../push/excerpt.js';
import type { Reconciliation } from '../../push/target.js';
import { TYPE_NAMES } from './compile/record-types.js';
import type { ReadJob } from './job.js';
import { FOUND_COLUMNS, lookUp } from './lookup.js';
import { AMOUNT, APPLIED, CURRENCY, figuresSql, IDENTITY, recordsSql, shownAmount } from './sql.js';

/** NetSuite finds `abc` when asked for `ABC`, which is a match unless the source has both. */
const IS_OWN = `(stored_id = external_id or stored_id not in (select external_id from _expected where external_id is not null))`;

/** Compares silver with what NetSuite itself holds. The push state has no say in it. */
export async function reconcile(scope: ReadJob, file: string): Promise<Omit<Reconciliation, 'target'>> {
  const { session, documents } = scope;
  await session.run(`
    create or replace temp table _expected as
    with records as (
      select
        * exclude (payload, figures), ${AMOUNT} as amount, ${APPLIED} as applied,
        ${CURRENCY} as currency, figures.currency.internalId as currency_id,
        false as is_deleted
      from (select *, ${figuresSql('payload')} from (${recordsSql(documents, 'sql')}))
    )
    from records
    union all by name
    select distinct on (${IDENTITY}) *, true as is_deleted
    from (${recordsSql(documents, 'deletedSql')})
    where id_key not in (select id_key from records where id_key is not null);
    create or replace temp table _stored (${FOUND_COLUMNS})`);
  await lookUp(scope, "from _expected where kind in ('CUS', 'ITM') and not is_deleted", '_stored');
  await lookUp(scope, "from _expected where kind not in ('CUS', 'ITM') or is_deleted", '_stored', 'read');
  await session.run(`
    create or replace temp table _compared as
    with stored as (
      select
        kind, external_id, record_type as stored_type, ${AMOUNT} as stored_amount,
        coalesce(${APPLIED}, 0) as stored_applied,
        figures.currency.internalId as stored_currency_id,
        figures.isInactive = 'true' as is_inactive
      from (select *, ${figuresSql('fields')} from _stored)
      where internal_id is not null and ${IS_OWN}
    )
    select *, case
      when is_deleted then if(stored_type is null or is_inactive, null, {'problem': 'deleted in the source', 'source': null, 'netsuite': ${shownAmount('stored_amount')}})
      when stored_type is null then {'problem': 'missing', 'source': ${shownAmount('amount')}, 'netsuite': null}
      when stored_type <> record_type then {'problem': 'type differs', 'source': record_type, 'netsuite': stored_type}
      when currency_id <> stored_currency_id then {'problem': 'currency differs', 'source': currency_id, 'netsuite': stored_currency_id}
      when amount <> coalesce(stored_amount, 0) then {'problem': 'amount differs', 'source': ${shownAmount('amount')}, 'netsuite': ${shownAmount('stored_amount')}}
      when applied <> stored_applied then {'problem': 'applied amount differs', 'source': ${shownAmount('applied')}, 'netsuite': ${shownAmount('stored_applied')}}
    end as difference
    from _expected left join stored using (kind, external_id)`);

  const order = `list_position([${literals(TYPE_NAMES)}], record_type)`;
  return {
    totals: await session.text(`
      select
        record_type, if(amount is null, '', coalesce(currency, '')) as currency,
        count(*) as in_source, count(stored_type) as in_netsuite,
        coalesce(${shownAmount('sum(amount)')}, '') as source_amount,
        coalesce(${shownAmount('sum(stored_amount)')}, '') as netsuite_amount
      from _compared where not is_deleted group by 1, 2 order by ${order}, 2`),
    differences: await excerpt(
      session,
      `select record_type, external_id, unnest(difference) from _compared where difference is not null order by ${order}, external_id`,
      file,
    ),
    file,
  };
}
