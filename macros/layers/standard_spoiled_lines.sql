-- One bad line holds back that whole version of its document.
spoiled as (
    select _delivery_id, {{key}},{{#each sequence as |column|}} {{column}},{{/each}} _source_row as _bad_row
    from {{problems}}
    where not {{is_set_aside}}
    union all
    -- In a malformed record the key may have slid into another column, so look for its neighbours' keys.
    select line._delivery_id,{{#each key as |column|}} line.{{column}},{{/each}}{{#each sequence as |column|}} line.{{column}},{{/each}} bad._source_row
    from computed as line
    join (
        select *, unnest([_source_row - 1, _source_row + 1]) as _neighbour
        from {{problems}}
        where _malformed is not null and not {{is_set_aside}} and parse.fields(_raw_text)[1] is distinct from cast({{key.[0]}} as varchar)
    ) as bad on line._delivery_id = bad._delivery_id and line._source_row = bad._neighbour
    where list_contains(parse.fields({{delimited_text}}), cast(line.{{key.[0]}} as varchar))
{{#if lacks_header}}
    union all
    -- A line without a key belongs to the document above if it leaves out its other header values, or some and repeats the rest.
    select line._delivery_id,{{#each key as |column|}} line.{{column}},{{/each}}{{#each sequence as |column|}} line.{{column}},{{/each}} bad._source_row
    from computed as line
    join (
        select *, {{lacks_header}} as _lacks_header, {{lacks_key}} as _lacks_key,
            case
                when _lacks_header then max(case when not _lacks_header then _source_row end) over so_far
                when _lacks_key then max(case when not _lacks_key then _source_row end) over so_far
            end as _above
        from computed
        where _delivery_id in (select _delivery_id from {{problems}} where {{lacks_header}} or {{lacks_key}}) and not {{is_no_record}}
        window so_far as (partition by _delivery_id order by _source_row)
    ) as bad on line._delivery_id = bad._delivery_id and line._source_row = bad._above
    where bad._lacks_header or ({{repeats_part}})
{{/if}}
),

{{#if version}}
-- How many lines each of those versions has.
held as (
    select _delivery_id, _version, count(distinct _row) as _line_count
    from (
        select line._delivery_id, line._version,{{#if has_record_number}} line._record_number,{{/if}} unnest([line._source_row, bad._bad_row]) as _row
        from (select *, {{version}} as _version from computed) as line
        join {{spoiled}} as bad
            {{> standard_same_version}}
        where line._version is not null
    )
    group by _delivery_id, _version{{#if has_record_number}}, _record_number{{/if}}
),

-- Such a version counts only when all its lines come again.
incomplete as (
    select sent._delivery_id, sent._version,{{#if has_record_number}} sent._record_number,{{/if}} sent._line_count, max(earlier._line_count) as _lines_wanted
    from (
        select _delivery_id, _version,{{#if has_record_number}} _record_number,{{/if}} count(*) as _line_count
        from (select *, {{version}} as _version from computed)
        where _version in (select _version from {{held}}) and not _is_deleted
        group by all
    ) as sent
    join {{held}} as earlier on earlier._version = sent._version and earlier._line_count > sent._line_count
    join (select delivery_id, delivery_rank from {{files}}) as sent_file on sent_file.delivery_id = sent._delivery_id
    join (select delivery_id, delivery_rank from {{files}}) as earlier_file on earlier_file.delivery_id = earlier._delivery_id
    where earlier_file.delivery_rank < sent_file.delivery_rank
    group by all
),

{{/if}}
rejected as (
    select * from {{problems}}
    union all by name
    select
        parse.problem(null, null, 'row ' || bad._bad_row || ' of the same document was rejected') as _problem,
        line.*
    from computed as line
    join (select * exclude (_bad_row), min(_bad_row) as _bad_row from {{spoiled}} group by all) as bad
        {{> standard_same_version}}
    anti join {{problems}} as known on line._delivery_id = known._delivery_id and line._source_row = known._source_row
{{#if version}}
    union all by name
    select
        parse.problem(null, null, {{incomplete_reason}}) as _problem,
        line.* exclude (_version)
    from (select *, {{version}} as _version from computed) as line
    join {{incomplete}} as part on part._delivery_id = line._delivery_id and part._version = line._version
{{#if has_record_number}}
        and part._record_number = line._record_number
{{/if}}
    anti join {{held}} as known on known._delivery_id = line._delivery_id and known._version = line._version
{{/if}}
)
