{{!-- Whether NetSuite may have "record" in the month: a search found it there, or no search covers its id. --}}
(
    {{record}}.id_key in (
        select {{id_key}} from _listed
        where date is null or starts_with({{> netsuite_push_day text="date"}}, {{literal month}})
    )
    or not exists (
        from _patterns as searched
        where is_searched and {{> netsuite_proof_fits record=record pattern="searched"}}
    )
)
