{{!--
Stands for bronze's `records` in target/compiled/, so that the SQL there runs in a DuckDB shell. A run does not use it:
its readers depend on how each file turns out to be written.
Values: feed, reader (a DuckDB function), glob, folder (of files that are read in place), has_events, and the mapped columns.
--}}
(
        select
{{#if has_events}}
            coalesce(raw.json -> 'payload', raw.json) ->> 'op' as _op,
{{#each columns as |column|}}
            coalesce(raw.json -> 'payload', raw.json) -> if(_op = 'd', 'before', 'after') ->> {{literal column}} as {{identifier column}},
{{/each}}
            coalesce(raw.json -> 'payload', raw.json) ->> '$.source.lsn' as _log_position,
            coalesce(nullif(coalesce(raw.json -> 'payload', raw.json) ->> '$.source.ts_ms', '0'), coalesce(raw.json -> 'payload', raw.json) ->> 'ts_ms') || '000' as _committed_at,
{{else}}
            raw.* exclude (filename),
{{/if}}
            cast(null as varchar) as _malformed,
            cast(null as varchar) as _raw_text,
            files.delivery_id as _delivery_id,
            files.file as _source_file,
            row_number() over (partition by files.delivery_id) as _source_row,
            files.file_date as _file_date,
            cast(files.landed_at as date) as _processing_date
        from {{reader}}({{literal glob}}, {{#if (eq reader "read_csv")}}header = true, all_varchar = true, null_padding = true, {{/if}}union_by_name = true, filename = true) as raw
{{#if folder}}
        join ops.files on replace(raw.filename, '\', '/') = {{literal (concat folder "/")}} || files.file
            and files.delivery_id in (select max(delivery_id) from ops.files where feed = {{literal feed}} group by file)
{{else}}
        join ops.files on ends_with(replace(raw.filename, '\', '/'), files.raw_path)
{{/if}}
{{#if has_events}}
        where _op is not null
{{/if}}
    )
