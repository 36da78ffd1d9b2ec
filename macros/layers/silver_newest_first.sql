{{#each sequence as |term|}}
{{term}} desc nulls last,
{{/each}}
{{#if is_ranked}}
_delivery_rank desc,
{{else if filled}}
_delivery_id desc,
{{/if}}
{{#if filled}}
{{#if has_record_number}}
_record_number desc,
{{/if}}
-- Of a version's lines, the one with the most header values speaks for it.
{{#each filled as |term|}}
{{#unless @first}}    + {{/unless}}{{term}}{{#if @last}} desc,{{/if}}
{{/each}}
{{/if}}
_row_id desc
