-- The unapproved changes that the threshold lets through. A record's changes add up until it is approved, and those of
-- all records until any plan is.
with limits (currency, per_record, total) as (
    values {{#each limits as |limit|}}({{literal limit}}){{#unless @last}}, {{/unless}}{{/each}}
),

earlier as (
    from ledger.small_changes where account = {{literal account}}
),

of_record as (
    select id_key, sum(size) as size from earlier group by id_key
),

of_currency as (
    select currency, sum(size) as size from earlier where last_approval >= {{last_approval}} group by currency
),

-- A version that is tried again has been counted.
repeated as (
    select distinct plan_id, currency, 0 as size
    from _approval_facts
    join earlier using (id_key, version)
    where decision_id is null and is_same_version and not was_awaiting
),

changes as (
    from repeated
    union all
    from {{sizes}} anti join repeated using (plan_id)
)

select plan_id, currency, changes.size
from changes
join _approval_facts as facts using (plan_id)
join limits using (currency)
left join of_record using (id_key)
left join of_currency using (currency)
where changes.size + coalesce(of_record.size, 0) <= cast(per_record as decimal(18, 4)) and is_as_read is not true
-- If together they would pass the total, none goes: any choice among them would be arbitrary.
qualify total is null
    or plan_id in (select plan_id from repeated)
    or sum(changes.size) over (partition by currency) + coalesce(of_currency.size, 0) <= cast(total as decimal(18, 4))
