-- Notes the records of one type that would wait for one that they refer to.
update _plan as plan
set verdict = 'waiting', code = obstacle.code, message = obstacle.message
from _links as links
where links.plan_id = plan.plan_id and obstacle is not null and verdict is null and not is_parked;

update _expected
set status = 'waiting'
where plan_id in (select plan_id from _plan where verdict = 'waiting')
