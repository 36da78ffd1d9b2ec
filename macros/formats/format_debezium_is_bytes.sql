{{!--
Whether a value is base64. The text "1234" is three bytes, and the number 1234 is not. Most values tell without another
look at the JSON.
Values: cell, with its text, its pointer, and string_start (its key as it stands before a string).
--}}
case
    when suffix({{cell.text}}, '=') then true
    when strlen({{cell.text}}) % 4 = 0 and not contains({{cell.text}}, '.')
        then contains(_row, {{cell.string_start}}) and json_type(_row, {{cell.pointer}}) = 'VARCHAR'
    else false
end
