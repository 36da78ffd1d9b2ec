-- The decisions that bear on the proven feeds, and those that are about no one feed.
select
    decision_id as decision,
    kind,
    concat_ws(', ', file, 'row ' || source_row, (
        -- A correction's values have a table of their own.
        select string_agg(replace(key, '_', ' ') || ' ' || (value ->> '$'), ', ' order by id)
        from json_each(detail)
        where kind <> 'correct'
    )) as about,
    decided_by as who,
    strftime(decided_at, '%Y-%m-%d %H:%M UTC') as "when",
    reason as why,
    'decision ' || undone_by as undone_by
from ops.decisions
where feed is null or feed in (select feed from _proof_files)
order by decision_id
