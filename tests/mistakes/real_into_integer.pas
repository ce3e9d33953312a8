var x : integer;
begin
  x := sqrt(16);
end.
