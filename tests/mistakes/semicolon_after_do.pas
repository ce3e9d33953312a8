var x : integer;
begin
  while x < 3 do;
    x := x + 1;
end.
