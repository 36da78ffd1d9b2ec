-- What only the origin may go on with: its run in progress, its alerts, and the files that it has yet to delete.
delete from ledger.runs where status = 'running';
delete from ledger.alerts;
delete from ledger.alert_notices;
delete from ledger.retired_files
