var x, y : integer;
begin
  x := 1 y := 2;
end.
