{{!-- A record whose key has changed keeps the id that NetSuite knows it by. --}}
coalesce((
    select min(cast(kept.kept_id as varchar)) from {{kept_ids}} as kept
    where kept.kind = {{literal kind}} and cast(kept.new_id as varchar) = {{external_id}}
), {{external_id}})
