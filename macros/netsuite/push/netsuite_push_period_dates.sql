-- Keeps the dates that silver cannot tell: the one that a held transaction has in NetSuite, and a redated one's two.
delete from ledger.push_dates
where account = {{literal account}} and id_key in (select id_key from _periods);

insert into ledger.push_dates by name
select {{literal account}} as account, id_key, last_read_date, redated_from, redated_to
from _periods
where last_read_date is not null or redated_to is not null
