// Hyman's algorithm was published as a solution. It is not one.
//
// $ cobegin verify hyman.pas    # exit 1
//     Mutual exclusion can be violated
var asks : array[0..1] of boolean;
    turn : 0..1;

process P[i : 0..1];
begin
  while true do begin
    asks[i] := true;
    while turn <> i do begin
      while asks[1 - i] do null;
      turn := i;
    end;
    critical_section;
    asks[i] := false;
    remainder_section;
  end
end
