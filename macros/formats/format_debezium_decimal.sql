{{!--
Puts the decimal point into the digits of a decimal.
Values: the columns unscaled and scale.
--}}
case
    when {{unscaled}} is null or abs({{scale}}) > 1000 then null
    when {{scale}} <= 0 then {{unscaled}} || repeat('0', -{{scale}})
    when strlen({{unscaled}}) > {{scale}} + 1 then left({{unscaled}}, -{{scale}}) || '.' || right({{unscaled}}, {{scale}})
    else left({{unscaled}}, -strlen(ltrim({{unscaled}}, '-')))
        || regexp_replace(lpad(ltrim({{unscaled}}, '-'), {{scale}} + 1, '0'), '^.', '\0.')
end
