var x : integer;
begin
  if x := 1 then print(x);
end.
