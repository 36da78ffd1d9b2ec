{{!--
The day of a date as NetSuite gives it. SOAP gives the user's midnight in another zone, where it may be the day before.
--}}
case
    when regexp_full_match({{text}}, '\d{4}-\d\d-\d\d') then {{text}}
    else strftime(
        timezone('UTC', try_cast({{text}} as timestamptz)) + to_minutes({{utc_offset_minutes}}) + interval '11:59:59',
        '%Y-%m-%d'
    )
end
