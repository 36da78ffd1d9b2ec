{{!--
An expression for one column of a seed in its type. It is NULL for a value that does not fit exactly.

  name    the column, which holds trimmed text
  type    its type, such as DECIMAL(18,2)
  scale   for an integer or decimal type, its number of decimals
  format  for a number its decimal separator, and for a date its order, such as dmy
--}}
{{#if (given "scale")}}
try_cast(parse.number({{identifier name}}, {{literal format}}, {{scale}}) as {{type}})
{{else if (eq type "DOUBLE")}}
try_cast(parse.any_number({{identifier name}}, {{literal format}}) as double)
{{else if (eq type "DATE")}}
parse.as_date({{identifier name}}, {{literal format}})
{{else if (eq type "TIMESTAMP")}}
parse.as_timestamp({{identifier name}}, {{literal format}})
{{else if (eq type "BOOLEAN")}}
parse.as_boolean({{identifier name}})
{{else}}
try_cast({{identifier name}} as {{type}})
{{/if}}
