{{!--
The rows that break a constraint of an enforced contract. A primary key is checked as not_null, then as unique.

  self        the model's table
  type        "not_null", "unique" or "check"
  columns     the constraint's columns
  expression  the condition of a check
--}}
{{#if (eq type "check")}}
select *
from {{self}}
where not (
    {{expression}}
)
{{else if (eq type "not_null")}}
select *
from {{self}}
{{#each columns as |column|}}
{{#if @first}}where{{else}}    or{{/if}} {{identifier column}} is null
{{/each}}
{{else}}
select {{identifier columns}}, count(*) as occurrences
from {{self}}
{{#each columns as |column|}}
{{#if @first}}where{{else}}    and{{/if}} {{identifier column}} is not null
{{/each}}
group by all
having count(*) > 1
{{/if}}
