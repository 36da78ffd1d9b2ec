{{!-- The table "rows", with the net amount and the tax that the record in its column "json" has in the books. --}}
select
    * exclude (sign),
    -- A payment that gives no amount has what it is applied to.
    sign * cast(coalesce(amount, if(record_type = 'CustomerPayment', applied, null), 0) as decimal(28, 4)) as net,
    sign * cast(coalesce(list_sum(list_transform(
        from_json({{json}} -> 'itemList', '[{"tax1Amt": "varchar", "taxAmount": "varchar"}]'),
        lambda line: try_cast(coalesce(line.tax1Amt, line.taxAmount) as decimal(18, 4))
    )), 0) as decimal(28, 4)) as tax
from (
    select *, if(record_type = 'CreditMemo', -1, 1) as sign
    from (
        {{> netsuite_push_figures rows=rows json=json in_full=true}}
    )
)
