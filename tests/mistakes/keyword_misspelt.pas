var x : integer;
begin
  whlie x < 3 do x := x + 1;
end.
