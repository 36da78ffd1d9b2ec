{% for feed in feeds() %}
select '{{ feed }}' as feed, _source_file as file, _delivery_id as delivery_id, _delivery_id as delivery_rank, 'loaded' as status, count(*) as rows_read
from {{ ref('bronze_' ~ feed) }}
group by all
{{ 'union all' if not loop.last }}
{% endfor %}
