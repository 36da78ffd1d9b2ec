export const ALERT_TABLES_SQL = `
create table ledger.alerts (
    alert_id bigint, rule varchar, subject varchar, severity varchar, message varchar, runbook varchar,
    fired_at timestamp, escalated_at timestamp, cleared_at timestamp
);

-- What each channel is owed, or was sent, about each alert.
create table ledger.alert_notices (
    alert_id bigint, event varchar, channel varchar, status varchar, attempts integer,
    created_at timestamp, sent_at timestamp, next_try_at timestamp, error varchar
);

create view ops.alerts as
select alert_id, rule, subject, severity, if(cleared_at is null, 'firing', 'cleared') as status,
    message, runbook, fired_at, escalated_at, cleared_at
from ledger.alerts
order by alert_id;

create view ops.alert_notices as from ledger.alert_notices order by created_at, alert_id, channel;

-- The columns of the files that each feed landed last, with the first of those files to have each.
create view ops.latest_columns as
select feed, column_name, arg_min(file, id) as file
from (
    select id, feed, file, unnest(columns) as column_name
    from (
        select id, deliveries.feed, file, columns
        from ledger.reads
        join ledger.deliveries on id = delivery_id
        where refusal is null and rows_read > 0
        qualify landed_at = arg_max(landed_at, id) over (partition by deliveries.feed)
    )
)
group by feed, column_name
order by feed, column_name;
`;

export const ALERT_OPS_TABLES: readonly string[] = ['ops.alerts', 'ops.alert_notices', 'ops.latest_columns'];
