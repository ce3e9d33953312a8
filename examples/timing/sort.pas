// Sorting by exchange takes time n². Each half takes a quarter of the whole, so the whole, the halves on
// one CPU and the halves on two take times near 4 : 2 : 1. Try -D n=2000,4000,8000 for the growth.
//
// $ cobegin time sort.pas --compare whole,halves -D n=500
//     whole on 1 CPU : halves on 1 CPU
const n = 8000;
var data, sorted : array[1..n] of integer;

procedure sort(first, last : integer);
begin
  for i := first to last - 1 do
    for j := i + 1 to last do
      if data[j] < data[i] then swap(data[i], data[j]);
end

procedure whole();
begin
  sort(1, n);
  sorted := data;
end

procedure halves();
var a, b : integer;
begin
  cobegin sort(1, n / 2); sort(n / 2 + 1, n) coend;
  a := 1;
  b := n / 2 + 1;
  for k := 1 to n do
    if b > n or a <= n / 2 and data[a] <= data[b] then begin sorted[k] := data[a]; a := a + 1 end
    else begin sorted[k] := data[b]; b := b + 1 end;
end

begin
  for k := 1 to n do data[k] := random(1, 1000000);
end.
