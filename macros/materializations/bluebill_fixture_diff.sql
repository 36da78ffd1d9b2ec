{{!--
How the rows of a unit test differ from those that it expects. Order does not count, but repeats do.

  expected  the fixture, in the types of `actual`
  actual    the rows that came out
  columns   the columns that the fixture names
--}}
with missing_rows as (
    select {{identifier columns}} from {{expected}}
    except all
    select {{identifier columns}} from {{actual}}
),

extra_rows as (
    select {{identifier columns}} from {{actual}}
    except all
    select {{identifier columns}} from {{expected}}
)

select '- expected' as "(diff)", * from missing_rows
union all
select '+ actual', * from extra_rows
