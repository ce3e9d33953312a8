var a, b : integer;
begin
  for k := 1 to 20000 do cobegin a := a + 1; b := b + 1 coend;
  print(a + b);
end.
