-- Takes the personal values of a document's erased records out of the push state. A field of a confirmed payload keeps
-- a mark, since a push clears only the fields that it knows to be filled.
{{#if fields}}
{{#each payload_tables as |table|}}
update ledger.{{table}}
set payload = regexp_replace(payload, {{literal ../fields}}, '\1"[erased]"', 'g')
where document = {{literal ../document}} and (entity_code, source_id) in (select (entity_code, source_id) from {{../erased}})
    and payload <> regexp_replace(payload, {{literal ../fields}}, '\1"[erased]"', 'g');
{{/each}}
{{/if}}

-- A delivered row's hash covers its personal values, and changes with them.
update ledger.push_origins as known
set record_hash = (
    select min(record_hash) from {{loaded}} as now
    where (now.entity_code, now.source_id, now.delivery_id) = (known.entity_code, known.source_id, known.delivery_id)
)
where document = {{literal document}} and (entity_code, source_id) in (select (entity_code, source_id) from {{erased}})
    and record_hash not in (select record_hash from {{loaded}})
