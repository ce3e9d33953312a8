var x : integer;
begin
  if x = 0 print(x);
end.
