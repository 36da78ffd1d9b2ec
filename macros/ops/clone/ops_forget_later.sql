-- Takes a clone back to before some deliveries and decisions came. What its tables made of them goes when they are built.
delete from ledger.sightings where feed in (select feed from ledger.deliveries where id > {{last}});
delete from ledger.deliveries where id > {{last}};
delete from ledger.reads where delivery_id > {{last}};
delete from ledger.loads where delivery_id > {{last}};
delete from ledger.rejects where delivery_id > {{last}};
delete from ledger.delivery_ranks where delivery_id > {{last}};
delete from ledger.source_lines where delivery_id > {{last}};
delete from ledger.stream_deliveries where delivery_id > {{last}};
delete from ledger.stream_batches where batch_id not in (select batch_id from ledger.stream_deliveries);
delete from ledger.stream_feeds;
update ledger.erasure_checks set last_delivery = least(last_delivery, {{last}});
delete from ledger.decisions where log_file in ({{literal log_files}})
