var x : integer;
begin
  if 0 < x < 5 then print(x);
end.
