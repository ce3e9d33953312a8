var x : integer;
begin
  cobegin
    < x := x + 1;
    x := 5;
  coend
end.
