// Too heavy to compare the engines on.
// $ cobegin run dekker_stress.pas
//     | 200000
var asks : array[0..1] of boolean; turn, count : integer;
process P[i : 0..1];
begin
  for k := 1 to 100000 do begin
    asks[i] := true;
    while asks[1 - i] do
      if turn <> i then begin asks[i] := false; while turn <> i do null; asks[i] := true end;
    count := count + 1;
    turn := 1 - i;
    asks[i] := false;
  end
end
begin cobegin P coend; print(count) end.
