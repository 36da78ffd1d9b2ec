select
    count(*) filter (where in_before) as before,
    count(*) filter (where in_after) as after,
    {{#each changes}}
    count(*) filter (where {{condition}}) as {{change}},
    {{/each}}
    [
        {{#each values}}
        count(*) filter (where in_before and in_after and {{this}}_differs),
        {{/each}}
    ] as by_column
from {{pairs}}
