program sieve;
const n = 2000000;
var crossed : array[2..n] of boolean;
    i, j, count, pass : int64;
begin
  for pass := 1 to 30 do begin
    count := 0;
    for i := 2 to n do crossed[i] := false;
    for i := 2 to n do
      if not crossed[i] then begin
        count := count + 1;
        j := i + i;
        while j <= n do begin crossed[j] := true; j := j + i end
      end
  end;
  writeln(count)
end.
