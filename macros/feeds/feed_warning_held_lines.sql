{{!--
The first rejected line of each of some kinds.
Values: rejected, ids (the deliveries that loaded), and kinds (how their reasons start).
--}}
select distinct on (kind) _delivery_id as id, _source_row as position, _problem.reason as reason
from {{rejected}}
join (values {{#each kinds as |kind|}}({{literal kind}}){{#unless @last}}, {{/unless}}{{/each}}) as kinds (kind)
    on starts_with(_problem.reason, kind)
where _delivery_id in ({{ids}})
order by kind, _delivery_id, _source_row
