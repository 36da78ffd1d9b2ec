-- A change that is held for a closed period is a difference, even where the amounts agree.
update _compared as compared
set difference = {'problem': 'held in a closed period', 'source': null, 'netsuite': null}
from ops.push_open as held
where held.account = {{literal account}} and held.status = 'held' and held.code = {{literal period_closed}}
    and held.document = compared.document and held.entity_code = compared.entity_code
    and held.source_id = compared.source_id and not compared.is_deleted and compared.difference is null
