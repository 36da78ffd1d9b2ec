{{!-- A number as text without trailing zeros. A float loses its exponent where a decimal holds all its digits. --}}
regexp_replace(
    case
        when not contains(cast({{value}} as varchar), 'e') then cast({{value}} as varchar)
        when try_cast(cast(try_cast(cast({{value}} as varchar) as decimal(38, 18)) as varchar) as double) = try_cast(cast({{value}} as varchar) as double)
            then cast(try_cast(cast({{value}} as varchar) as decimal(38, 18)) as varchar)
        else cast({{value}} as varchar) || ' '
    end,
    '(\.\d*[1-9])0+$|\.0+$', '\1'
)
