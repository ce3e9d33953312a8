var x : integer;
begin
  { start at one
  x := 1;
  print(x);
end.
