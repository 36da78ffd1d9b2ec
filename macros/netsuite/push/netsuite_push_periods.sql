-- What closed periods make of each transaction in the plan. It is held, or needs no request because NetSuite has it as
-- it is ("saved"), or has no verdict and goes, perhaps under another date.
with dated as (
    select
        *,
        action <> 'delete' and not is_in_netsuite as is_new,
        -- Any other text is refused as invalid before it is sent.
        case
            when regexp_full_match(source_date, '\d{4}-\d\d-\d\d') then source_date
            when source_date is null and is_new then {{> netsuite_push_today}}
        end as source_day,
        coalesce(redated_to in (confirmed_date, netsuite_date), false) as was_redated
    from {{facts}}
),

redated as (
    select
        *,
        case
            when action = 'delete' then null
            -- A day that does not exist is a mistake, which a new date would hide.
            when try_cast(source_day as date) is null and source_date is not null then null
            when is_new then if(
                {{redates}} and source_day <= closed_through, strftime(cast(closed_through as date) + 1, '%Y-%m-%d'), null
            )
            -- It keeps the day that it was posted on, until the source gives it another date.
            when was_redated then if(source_date is not distinct from redated_from, redated_to, null)
            -- Without the push state, a redated record is known by its date.
            when {{redates}} and confirmed_payload is null and source_day < netsuite_date
                and list_contains(first_open_days, netsuite_date) then netsuite_date
        end as posting_date,
        least(if(is_new and posting_date is not null, null, source_day), netsuite_date) as earliest_date,
        coalesce(earliest_date <= closed_through, false) as is_closed,
        case
            when posting_date is null then payload
            when contains(payload, '"tranDate":')
                then regexp_replace(payload, '"tranDate":(null|"[^"]*")', '"tranDate":"' || posting_date || '"')
            else '{"tranDate":"' || posting_date || '",' || substr(payload, 2)
        end as posted_payload
    from dated
),

compared as (
    select
        *,
        coalesce(is_confirmed and {{confirmed_values}} = {{posted_values}}, false) as is_as_confirmed,
        if(
            is_read,
            has_same_fields and coalesce(posting_date, source_date, netsuite_date) = netsuite_date,
            is_as_confirmed
        ) as is_unchanged,
        -- What NetSuite has refused waits for a person, or it would slip in when the period is opened for something else.
        was_held and starts_with(old_message, {{literal refused}}) and (
            {{is_recheck}}
            or is_same_version and not ({{retry_failed}} or {{resend}})
                and (not is_new or posting_date is not distinct from redated_to)
        ) as is_refused,
        list_transform(list_filter(closes, lambda one: one.through >= earliest_date), lambda one: one.id) as decisions
    from redated
),

judged as (
    select
        *,
        case
            when is_unchanged and (is_closed or was_held or posting_date is not null and not {{resend}}) then 'saved'
            when is_closed or is_refused then 'held'
        end as verdict,
        case
            when verdict is distinct from 'held' then null
            when not is_closed then old_message
            else concat(
                case
                    when is_new and source_date is null then 'it has no tranDate, and NetSuite would date it today'
                    when is_new then 'it is new and dated ' || source_day
                    when action = 'delete' then 'the source deleted it, but it is dated ' || netsuite_date || ' in NetSuite'
                    when earliest_date = netsuite_date then 'it has changed, but is dated ' || netsuite_date || ' in NetSuite'
                    else 'it has changed, but is dated ' || source_day || ' in the source'
                end,
                ', and the books are closed through ', closed_through,
                '; to reopen them, run: bluebill undo ', decisions[1], ' --reason "…"',
                ', and likewise for ' || nullif(array_to_string(decisions[2:], ', '), ''),
                if(is_new and not {{redates}}, '; to post it on the first open day, set push.on_closed: redate', null),
                if(is_new and source_date is null, '; or on an open day, run: bluebill run push --retry-failed', null)
            )
        end as message
    from compared
)

select
    plan_id, document, entity_code, source_id, kind, external_id, id_key, verdict, message,
    case
        when verdict = 'saved' then 'confirm'
        when verdict = 'held' and action <> 'delete' then if(is_new, 'create', 'update')
        else action
    end as action,
    posted_payload as payload,
    is_new and posting_date is not null as is_redated_now,
    if(verdict = 'held', netsuite_date, null) as last_read_date,
    if(posting_date is not null, source_date, if(was_redated, redated_from, null)) as redated_from,
    coalesce(posting_date, if(was_redated, redated_to, null)) as redated_to,
    not (was_held and is_same_version and message is not distinct from old_message) as is_news,
    -- The last confirmed payload is not what NetSuite was seen to have.
    not is_confirmed or is_as_confirmed or netsuite_date <> coalesce(confirmed_date, netsuite_date) as is_outdated,
    case verdict
        -- One that had left the source may have been voided meanwhile.
        when 'saved' then {{resend}} or not (was_saved or was_held)
        when 'held' then {{is_recheck}} or {{retry_failed}} or {{resend}}
            or not (is_confirmed or was_held and is_same_version)
        -- What goes is always read first, since a person may have moved it into a closed period.
        else true
    end as needs_reading
from judged
