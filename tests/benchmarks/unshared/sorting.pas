program sorting;
const n = 2000000;
var a : array[1..n] of int64;
    k, seed : int64;

procedure exchange(var x, y : int64);
var held : int64;
begin
  held := x; x := y; y := held
end;

procedure quicksort(first, last : int64);
var i, j, pivot : int64;
begin
  i := first; j := last; pivot := a[(first + last) div 2];
  repeat
    while a[i] < pivot do i := i + 1;
    while a[j] > pivot do j := j - 1;
    if i <= j then begin exchange(a[i], a[j]); i := i + 1; j := j - 1 end
  until i > j;
  if first < j then quicksort(first, j);
  if i < last then quicksort(i, last)
end;

begin
  seed := 1;
  for k := 1 to n do begin seed := seed * 48271 mod 2147483647; a[k] := seed end;
  quicksort(1, n);
  writeln(a[1] + a[n div 2] + a[n])
end.
