var x : integer;
begin
  if x = 0 then
    x := 1;
    print(x);
  else
    x := 2;
end.
