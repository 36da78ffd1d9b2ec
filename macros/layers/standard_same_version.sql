on line._delivery_id = bad._delivery_id
{{#each key as |column|}}
and line.{{column}} = bad.{{column}}
{{/each}}
{{#each sequence as |column|}}
and (line.{{column}} = bad.{{column}} or bad.{{column}} is null)
{{/each}}
