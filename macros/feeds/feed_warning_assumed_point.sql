{{!--
The first value of a column, such as 1.200, whose point could also mark thousands.
Values: rows (of bronze), ids (the deliveries to look in), and column.
--}}
select _source_file as file, parse.text({{identifier column}}) as value
from {{rows}}
where _delivery_id in ({{ids}}) and parse.number_evidence(parse.text({{identifier column}})) = 'unclear .'
order by _delivery_id, _source_row
limit 1
