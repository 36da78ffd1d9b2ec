{{!--
The rows that an incremental model stores, under any strategy. The others only remove what has their key.

  rows          what the model's query gives in this run
  deleted_when  the model's condition, if it has one
--}}
select *
from {{rows}}
{{#if deleted_when}}
where (
    {{deleted_when}}
) is not true
{{/if}}
