{{!--
Takes all that is needed from a line in one pass, in the order that the step `envelopes` names it.
Values: event (the JSON path of the event), and with_schema.
--}}
json_extract_string(_line, [
    '{{event}}.op', '{{event}}.before', '{{event}}.after',
    '{{event}}.source.db', '{{event}}.source.schema', '{{event}}.source.table',
    '{{event}}.source.epoch', '{{event}}.source.sequence', '{{event}}.source.lsn',
    '{{event}}.source.file', '{{event}}.source.pos', '{{event}}.source.row',
    '{{event}}.source.commit_lsn', '{{event}}.source.change_lsn', '{{event}}.source.event_serial_no',
    '{{event}}.source.scn', '{{event}}.source.ts_ms', '{{event}}.source.ts_us', '{{event}}.ts_ms',
    '{{event}}.poison', '{{event}}.raw'{{#if with_schema}}, '$.schema.fields[0].fields'{{/if}}
])
