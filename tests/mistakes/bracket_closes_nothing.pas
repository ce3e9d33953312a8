var x : integer;
begin
  x := (x + 1) * 2);
end.
