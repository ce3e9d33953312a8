var a : array[1..3] of integer;
begin
  print(a[1] + (a[2] * 2);
end.
