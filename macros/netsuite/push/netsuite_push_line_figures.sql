{{!-- The columns "net" and "tax" of the JSON in "line". Tax that NetSuite works out from a code alone is not known. --}}
coalesce(
    try_cast(line ->> 'amount' as decimal(18, 4)),
    try_cast(round(
        try_cast(coalesce(line ->> 'quantity', '1') as decimal(19, 8)) * try_cast(line ->> 'rate' as decimal(19, 8)), 2
    ) as decimal(18, 4))
) as net,
coalesce(
    try_cast(line ->> 'tax1Amt' as decimal(18, 4)),
    try_cast(line ->> 'taxAmount' as decimal(18, 4)),
    try_cast(line ->> 'grossAmt' as decimal(18, 4)) - net,
    try_cast(round(cast(net as decimal(24, 4)) * 0.01 * list_sum([
        try_cast(coalesce(line ->> 'taxRate1', {{header_rate}}) as decimal(9, 4)),
        try_cast(line ->> 'taxRate2' as decimal(9, 4))
    ]), 2) as decimal(18, 4))
) as tax
