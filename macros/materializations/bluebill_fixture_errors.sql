{{!--
The values in one column of a unit test's fixture that do not fit its type. The test then fails.

  rows   the fixture
  name   the column
  type   its type in the table that the fixture stands for
  scale  for an integer or decimal type, its number of decimals
--}}
select {{identifier name}}
from {{rows}}
where {{identifier name}} is not null
    and (
        try_cast({{identifier name}} as {{type}}) is null
{{#if (given "scale")}}
        -- A cast would round 1.005 to 1.01, and the test would pass on a value that nobody wrote.
        or parse.number(cast({{identifier name}} as varchar), '.', {{scale}}) is null
{{/if}}
    )
