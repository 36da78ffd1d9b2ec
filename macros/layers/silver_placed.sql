select * replace (
    coalesce(_log_position, max(_log_position) over (partition by {{key}} order by {{#if is_ranked}}_delivery_rank, {{/if}}_row_id)) as _log_position
)
