{{!-- A number's `text` without trailing zeros. A float loses its exponent where a decimal holds all its digits. --}}
regexp_replace(
    case
        when contains({{text}}, 'e')
            and cast(cast(try_cast({{text}} as decimal(38, 18)) as varchar) as double) = cast({{text}} as double)
            then cast(try_cast({{text}} as decimal(38, 18)) as varchar)
        else {{text}}
    end,
    '(\.\d*[1-9])0+$|\.0+$', '\1'
)
