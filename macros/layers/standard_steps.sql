{{!--
The steps of standard. A run sets plain_sql on each column whose values in the new files are all written plainly, such as
12.50 or 2025-01-31. It gives the same result as sql, without the parse functions, which are slow to plan.
--}}
with delivered as (
{{#if fill_down}}
    -- An empty cell takes the value above it. A section line gives one; totals and notes neither take nor give.
    select * replace (
{{#each fill_down as |column|}}
        case when {{is_no_record}} then {{column}} else last_value(
            case when parse.text({{column}}) is not null and ({{is_section}} or not {{is_no_record}}) then {{column}} end ignore nulls
        ) over above end as {{column}}{{#unless @last}},{{/unless}}
{{/each}}
    )
    from {{bronze}}
{{#if is_reshaped}}
    where {{is_no_total}}
{{/if}}
    window above as (partition by _delivery_id order by _source_row)
{{else}}
    select * from {{bronze}}
{{#if is_reshaped}}
    -- A transform that adds rows up must not add their totals too.
    where {{is_no_total}}
{{/if}}
{{/if}}
),

{{#if transform}}
{{#if is_reshaped}}
reshaped as (
{{transform}}
),

transformed as (
    select
        columns(reshaped.* exclude (_delivery_id, _source_row)),
        origin.*
    from reshaped
    join (select {{carried}} from delivered) as origin using (_delivery_id, _source_row)
),
{{else}}
transformed as (
{{transform}}
),
{{/if}}

{{/if}}
{{#if optional}}
-- A column with a default may be absent.
completed as (
    select * from {{#if transform}}transformed{{else}}delivered{{/if}}
    union all by name
    select {{#each optional as |column|}}{{#unless @first}}, {{/unless}}cast(null as varchar) as {{column}}{{/each}} where false
),

{{/if}}
trimmed as (
    select
{{#each trimmed as |column|}}
{{#if column.plain_sql}}
        {{column.plain_sql}} as {{column.name}},
{{else}}
        {{column.sql}} as {{column.name}},
{{/if}}
{{/each}}
{{#if has_record_number}}
        cast(_record_number as bigint) as _record_number,
{{/if}}
{{#if has_events}}
        _op, {{log_position}}, try(make_timestamp(cast(_committed_at as bigint))) as _committed_at,
{{/if}}
        _delivery_id, _source_row, _source_file, _file_date, _processing_date,
        _raw_record_hash, _bronze_ingestion_time, _malformed, _raw_text
    from {{untrimmed}}
),

-- The decimal marks and date orders that each file was found to use. A file that was refused, or that is retracted in
-- ops.decisions, has no rows_loaded, and so drops out here.
spelling as (
    select
{{#each spellings as |column|}}
        spelling[{{column.key}}] as {{column.name}},
{{/each}}
{{#if is_append}}
        rows_repeated as _rows_repeated,
{{/if}}
        delivery_id as _delivery_id
    from {{files}}
    where feed = {{feed_name}} and rows_loaded is not null
),

typed as (
    select
{{#each typed as |column|}}
{{#if column.plain_sql}}
        {{column.plain_sql}} as {{column.name}},
{{else}}
        {{column.sql}} as {{column.name}},
{{/if}}
{{/each}}
{{#each constants as |column|}}
        {{column.sql}} as {{column.name}},
{{/each}}
{{#if has_download_date}}
        _file_date as download_date,
{{/if}}
        *
    from trimmed
    join spelling using (_delivery_id)
{{#if is_append}}
    -- A file that grew brings its earlier rows again.
    where _source_row > _rows_repeated
{{/if}}
),

computed as (
    select
{{#each computed as |column|}}
        {{column.sql}} as {{column.name}},
{{/each}}
        {{is_deleted}} as _is_deleted,
        *
    from typed
),

checked as (
    select
        case
{{#each checks as |check|}}
            when {{check.when}}
                then {{#if check.reason}}parse.problem({{check.column}}, {{check.value}}, {{check.reason}}){{else}}null{{/if}}
{{/each}}
        end as _problem,
        *
    from computed
),

problems as (
    select * from checked where _problem is not null
){{#if has_lines}},

{{> standard_spoiled_lines}}
{{/if}}
