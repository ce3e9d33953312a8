program queens;
const n = 12;
var column : array[1..n] of boolean;
    rising : array[2..2 * n] of boolean;
    falling : array[1 - n..n - 1] of boolean;
    found : int64;

procedure place(row : int64);
var c : int64;
begin
  if row > n then found := found + 1
  else
    for c := 1 to n do
      if not (column[c] or rising[row + c] or falling[row - c]) then begin
        column[c] := true; rising[row + c] := true; falling[row - c] := true;
        place(row + 1);
        column[c] := false; rising[row + c] := false; falling[row - c] := false
      end
end;

begin
  place(1);
  writeln(found)
end.
