-- The first event that is outranked by one which both happened and arrived before it. One log never has such a pair.
-- An event that is sent again counts where it first came.
with suspect_keys as (
    select hash({{key}}) as _key_hash
    from {{events}} as events
    where _op <> 't'
    group by {{key}}
    having max(_committed_at) > arg_max(_committed_at, _log_position)
),

changes as (
    select {{key}}, _log_position, min(_row_id) as _row_id, min(_committed_at) as _committed_at, min(_source_file) as _source_file
    from {{events}} as events
    where _op <> 't' and hash({{key}}) in (select _key_hash from suspect_keys)
    group by all
),

last_changes as (
    select * from changes qualify 1 = row_number() over (partition by {{key}} order by _log_position desc nulls last)
),

truncates as (
    select _log_position, min(_row_id) as _row_id, min(_committed_at) as _committed_at, min(_source_file) as _source_file
    from {{events}} as events
    where _op = 't'
    group by all
),

outranked as (
    select later._committed_at, later._source_file
    from changes as later
    join last_changes as earlier using ({{key}})
    where {{> silver_went_back}}
    union all
    select later._committed_at, later._source_file
    from {{events}} as later
    join truncates as earlier on {{> silver_went_back}}
    union all
    select later._committed_at, later._source_file
    from truncates as later
    join {{events}} as earlier on {{> silver_went_back}}
)

select epoch_ms(_committed_at) as restart, _source_file as file from outranked order by 1 limit 1
