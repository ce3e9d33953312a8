var x : integer;
begin
  { start at one
  x := 1;
  x := x + 1;
  { show it }
  print(x);
end.
