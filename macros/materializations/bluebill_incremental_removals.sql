{{!--
The keys whose stored rows an incremental model removes before it stores its new rows.
It is not used by append, by a merge without deleted_when, or by a model that follows changes.

  rows          what the model's query gives in this run
  strategy      "merge", "delete+insert" or "insert_overwrite"
  key           the columns of unique_key, or under insert_overwrite those of partition_by
  deleted_when  the model's condition, if it has one
--}}
select {{identifier key}}
from {{rows}}
{{#if (eq strategy "merge")}}
-- The other rows are updated in place.
where (
    {{deleted_when}}
)
{{/if}}
