{{!--
The digits of a big-endian two's complement integer, which is first widened with its sign.
Values: cell, and the integer type to read it as with its size in bytes.
--}}
cast(cast(cast(
    repeat(
        case when _bytes_{{cell.position}} >= '\x80'::blob then '\xFF'::blob else '\x00'::blob end,
        {{size}} - octet_length(_bytes_{{cell.position}})
    ) || _bytes_{{cell.position}}
as bit) as {{type}}) as varchar)
