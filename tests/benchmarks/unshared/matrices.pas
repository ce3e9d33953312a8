program matrices;
const n = 300;
var a, b, c : array[1..n, 1..n] of int64;
    pass : int64;

procedure fill;
var i, j : int64;
begin
  for i := 1 to n do
    for j := 1 to n do begin a[i, j] := (i + j) mod 17; b[i, j] := (i * j) mod 13 end
end;

procedure multiply;
var i, j, k, sum : int64;
begin
  for i := 1 to n do
    for j := 1 to n do begin
      sum := 0;
      for k := 1 to n do sum := sum + a[i, k] * b[k, j];
      c[i, j] := sum
    end
end;

begin
  fill;
  for pass := 1 to 8 do multiply;
  writeln(c[n, n] + c[7, 11])
end.
