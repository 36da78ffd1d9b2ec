{{!--
A condition for a file of which only the ends were looked at. It is true for an event of the feed's table, and false for
a tombstone or an event of another known table. Any other line fails the query, and the file is then read line by line.
Values: schemas, and sample with own_tables and other_tables (each with db, schema and table), shapes (the keys that a
row may have) and long_fraction (a pattern for a number that a double cannot hold).
DuckDB would turn `in` with five values into a join, which does not keep the order of the lines.
--}}
case
    when _line is null or _line = 'null' or _line = '{"schema":null,"payload":null}' then false
{{#each sample.other_tables as |other|}}
    when list_position(['c', 'u', 'r', 'd', 't'], _op) > 0 and coalesce(_source_table, '') = {{other.table}}
        and coalesce(_source_schema, '') = {{other.schema}} and coalesce(_source_db, '') = {{other.db}} then false
{{/each}}
    when list_position(['c', 'u', 'r', 'd', 't'], _op) > 0
        and (
            false
{{#each sample.own_tables as |own|}}
            or coalesce(_source_table, '') = {{own.table}}
                and coalesce(_source_schema, '') = {{own.schema}} and coalesce(_source_db, '') = {{own.db}}
{{/each}}
        )
        and case
            when _row is null then _op not in ('c', 'u', 'r')
            else prefix(_row, '{') and (
{{#each sample.shapes as |keys|}}
                {{#unless @first}}or {{/unless}}json_keys(_row) = cast([{{keys}}] as varchar[])
{{/each}}
            )
        end
        and case when contains(_row, '.') or contains(_row, 'e-') then not regexp_matches(_line, {{sample.long_fraction}}) else true end
        and {{#if schemas}}_schema is not null{{else}}not prefix(_line, '{"schema"'){{/if}}
        then true
    else error('an event needs a closer look')
end
