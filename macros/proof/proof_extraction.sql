-- What the last run learned of a feed whose source lists no files.
select
    (select strftime(max(landed_at), '%Y-%m-%d %H:%M') from _proof_files where feed = {{literal feed}}) as landed_at,
    exists (from ops.alerts where rule = 'run_failed' and status = 'firing' and subject = 'raw.' || {{literal feed}})
        or exists (from ops.stream_metrics where feed = {{literal feed}} and connector_state = 'down') as has_failed,
    exists (from ops.stream_metrics where feed = {{literal feed}} and lag_events > 0) as is_behind
