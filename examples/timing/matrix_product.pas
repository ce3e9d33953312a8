// The rows of a product do not depend on each other, so each worker takes every `workers`th row.
//
// $ cobegin time matrix_product.pas -D n=20,40 --repeat 2
//     speed-up
//     The sequential time of `program` grows as n^
const n = 400; workers = 4;
var a, b, c : array[1..n, 1..n] of real;

process Worker[w : 1..workers];
var row : integer := w;
    sum : real;
begin
  while row <= n do begin
    for column := 1 to n do begin
      sum := 0;
      for k := 1 to n do sum := sum + a[row, k] * b[k, column];
      c[row, column] := sum;
    end;
    row := row + workers;
  end
end

begin
  for i := 1 to n do
    for j := 1 to n do begin
      a[i, j] := i + j;
      b[i, j] := i / j;
    end
end.
