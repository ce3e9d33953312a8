const a = b + 1; b = a - 1;
begin print(a) end.
