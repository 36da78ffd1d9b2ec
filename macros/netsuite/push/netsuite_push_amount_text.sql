{{!-- An amount as text, with two decimals unless it has more. --}}
regexp_replace(cast({{amount}} as varchar), '(\.\d\d\d*?)0*$', '\1')
