-- How many there are of each thing that is not settled, or that a reader should know of.
select item as subject, sum(records) as count from _proof_bridge where item in ('quarantined', 'left_out') group by item

union all

select 'unsent ' || status, count(*)
from _proof_open
{{#if month}}
semi join (
    select document, entity_code, source_id from _proof_entries where item = 'unsent' and month = {{literal month}}
    union all
    select document, entity_code, source_id from _proof_payloads where month in ({{literal month}}, '')
) using (document, entity_code, source_id)
{{/if}}
group by status

union all

select open_as, count(*) from _proof_not_counted where open_as is not null group by open_as
{{#if month}}

union all

select 'undated', count(*)
from _proof_entries
semi join (from _proof_rows where is_transaction) using (document)
where month = '' and item in ('quarantined', 'left_out')
{{/if}}

union all

select 'redated', count(*)
from _proof_records
where month <> '' and posted_month <> month{{#if month}} and {{literal month}} in (month, posted_month){{/if}}

union all

select 'unpublished', {{last_delivery}} - coalesce(max(delivery_id), 0) from ops.files

union all

select 'set aside', count(*) from _proof_rows where is_set_aside

union all

-- No run has taken it in, or standard has yet to follow it.
select 'undecided', count(*) + (select greatest({{last_decision}} - coalesce(max(decision_id), 0), 0) from ops.decisions)
from ops.decisions as decision
left join _proof_files as file using (delivery_id)
where case
    when kind = 'retract' and file.status is not null then if(
        undone_by is null,
        file.status <> 'retracted',
        file.status = 'retracted'
            and delivery_id not in (select delivery_id from ops.decisions where kind = 'retract' and undone_by is null)
    )
    when kind = 'correct' and undone_by is not null then decision_id in (select decision_id from ops.corrections)
    when kind = 'correct' and file.status = 'loaded' then not exists (
        from ops.corrections as cell
        where cell.delivery_id = decision.delivery_id and cell.decision_id >= decision.decision_id
    )
end
