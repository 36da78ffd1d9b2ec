-- How each file looked at its source when it was last fetched. It is fetched again once its signature differs.
select feed, file, signature
from ledger.sightings
