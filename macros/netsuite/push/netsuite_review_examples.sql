-- Each field that would change, with how many records it changes in, and the first of them.
select
    record_type,
    path as field,
    count(distinct plan_id) as records,
    unnest(arg_min({'example': external_id, 'from': "from", 'to': "to"}, (external_id, field)))
from _fields
group by record_type, path
order by list_position([{{literal record_types}}], record_type), records desc, path
