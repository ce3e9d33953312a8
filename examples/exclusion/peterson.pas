// Peterson's algorithm: ask, then offer the other the turn. Whoever offered last waits.
//
// $ cobegin verify peterson.pas
//     in all ... states: ... mutual exclusion, progress, no starvation
//     Overtaking: at most 1
var asks : array[0..1] of boolean;
    last : 0..1;

process P[i : 0..1];
begin
  while true do begin
    asks[i] := true;
    last := i;
    while asks[1 - i] and last = i do null;
    critical_section;
    asks[i] := false;
    remainder_section;
  end
end
