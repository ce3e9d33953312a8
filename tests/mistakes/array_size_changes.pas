var n : integer := 3;
    a : array[1..n] of integer;
begin
  read(n);
end.
