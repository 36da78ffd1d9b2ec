-- The keys and ids that a delivery would have brought, had it not been retracted or corrected.
select feed, delivery_id, key, external_id
from ledger.withdrawn
