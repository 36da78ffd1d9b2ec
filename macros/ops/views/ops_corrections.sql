-- Each cell that is read with a corrected value. An empty value empties it.
select feed, delivery_id, source_row, column_name, value, is_whole, decision_id
from ledger.corrections
order by delivery_id, source_row, column_name
