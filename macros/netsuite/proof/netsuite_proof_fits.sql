{{!-- Whether the id of "record" has the form of "pattern", with or without the hash that an unfit id gets. --}}
starts_with({{record}}.id_key, {{pattern}}.id_group) and (
    lower({{record}}.external_id) like {{pattern}}.pattern escape '\'
    or lower({{record}}.external_id) like {{pattern}}.pattern || '-________________' escape '\'
)
