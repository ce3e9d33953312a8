var x : integer;
begin
  print("x is " + x);
end.
