/** The line of its file that each record starts on. */
export const LINES_3: string = `
-- From first_row on, each row starts \`step\` lines below the one before. Most files need one entry.
create table ledger.source_lines (delivery_id bigint, first_row bigint, first_line bigint, step bigint);

alter table ledger.rejects add column source_line bigint;

create or replace view ops.quarantine_history as
select rejects.feed, file, source_row, column_name, value, reason, record, typed, delivery_id, resolved_by, source_line
from ledger.rejects
join ledger.deliveries on id = delivery_id
order by delivery_id, source_row;

create or replace view ops.quarantine as
select feed, file, source_row, column_name, value, reason, record, delivery_id, source_line
from ops.quarantine_history
where resolved_by is null;

-- Their rows are the same, so nothing else would have them published with the new column.
update ledger.publications set publication = json_merge_patch(publication, '{"version": "outdated"}')
where name in ('ops.quarantine', 'ops.quarantine_history');
`;
