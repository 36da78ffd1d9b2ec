select *, {{literal scope}} as scope from {{rows}}
