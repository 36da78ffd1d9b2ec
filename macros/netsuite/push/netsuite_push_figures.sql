{{!-- The table "rows", with the amounts and currency of the record in its column "json". --}}
select
    * exclude (figures),
    -- A payment's amount, or the sum of a sale's lines before tax.
    coalesce(
        try_cast(figures.payment as decimal(18, 4)),
        try_cast(list_sum(list_transform(figures.itemList, lambda line: coalesce(
            try_cast(line.amount as decimal(18, 4)),
            try_cast(round(
                try_cast(coalesce(line.quantity, '1') as decimal(19, 8)) * try_cast(line.rate as decimal(19, 8)), 2
            ) as decimal(18, 4))
        ))) as decimal(18, 4))
    ) as amount,
{{#if in_full}}
    -- How much of a payment or credit memo is applied to invoices. NULL when it gives no amounts.
    try_cast(list_sum(list_transform(
        list_filter(figures.applyList, lambda line: line.apply = 'true' and line.doc is not null),
        lambda line: try_cast(line.amount as decimal(18, 4))
    )) as decimal(18, 4)) as applied,
    figures.isInactive = 'true' as is_inactive,
    figures.currency.internalId as currency_id,
{{/if}}
    coalesce(figures.currency.name, figures.currency.externalId, 'id ' || figures.currency.internalId) as currency
from (
    select
        *,
        from_json({{json}}, '{
            "payment": "varchar",
            "currency": {"name": "varchar", "externalId": "varchar", "internalId": "varchar"},
            "itemList": [{"amount": "varchar", "quantity": "varchar", "rate": "varchar"}],
            "applyList": [{"apply": "varchar", "doc": "varchar", "amount": "varchar"}],
            "isInactive": "varchar"
        }') as figures
    from {{rows}}
)
