{{!--
Rows in given types: those of an enforced contract, of a model that follows changes, or of a unit test's fixture.
Bluebill has already refused any cast that could round.

  rows     the rows to cast
  columns  the `name` and `type` of each column to select
--}}
select
{{#each columns as |column|}}
    cast({{identifier column.name}} as {{column.type}}) as {{identifier column.name}}{{#unless @last}},{{/unless}}
{{/each}}
from {{rows}}
