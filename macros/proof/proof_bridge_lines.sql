-- The bridge added up by some of its columns, with exact amounts as text.
select
    {{by}}, item,
    cast(sum(records) as bigint) as records,
    {{> netsuite_push_amount_text amount="sum(amount)"}} as amount,
    {{> netsuite_push_amount_text amount="sum(tax)"}} as tax
from _proof_bridge
group by {{by}}, item
order by {{by}}, list_position([{{literal items}}], item)
