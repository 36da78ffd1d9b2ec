-- One side's unmatched rows, numbered within their key, so that a key which repeats pairs each row at most once.
select
    {{columns}},
    row_number() over (partition by {{key}} order by {{#if versions}}position, {{/if}}{{columns}}) as occurrence
from (select *, unnest(range(abs(copies))) from {{rows}})
