const n = 12000;
var a : array[0..2*n-1] of integer;
procedure sort(low, high : integer);
begin
  for i := low to high - 1 do
    for j := i + 1 to high - 1 do
      if a[j] < a[i] then swap(a[i], a[j]);
end
begin
  for i := 0 to 2*n - 1 do a[i] := (i * 7919 + 13) * (i + 101) mod 100003;
  cobegin sort(0, n); sort(n, 2*n) coend;
  print(a[n / 2] + a[n + n / 2]);
end.
