{{!--
The positions of the bronze rows that did not reach standard. Comparing positions keeps the rows' text out of a large
join, and one bit for each keeps the join's table small.
Values: delivered, written, and position (an expression that numbers the rows of both).
--}}
with delivered_positions as (
    select {{position}} as _position from {{delivered}}
),

written_positions as (
    select {{position}} as _written from {{written}}
),

written_bits as (
    select _written >> 5 as _word, bit_or(cast(1 as bigint) << (_written & 31)) as _bits
    from written_positions
    group by _word
)

select _position
from delivered_positions
left join written_bits on _word = _position >> 5
where (coalesce(_bits, 0) >> (_position & 31)) & 1 = 0
