var x : integer;
begin
  repeat
    x := x + 1;
end.
