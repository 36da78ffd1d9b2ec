{{!-- A record as its contract maps it. The proof holds this against what a project's own macro makes of it. --}}
select
    {{> netsuite_fields}}
from {{> netsuite_rows}}
