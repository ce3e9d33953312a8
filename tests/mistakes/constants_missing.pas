var a : array[1..N] of integer;
process P[i : 1..workers]; begin a[i] := 1 end
