// Dekker's algorithm: give way only when it is the other's turn. Nobody starves, though a process that has
// withdrawn can be overtaken any number of times before it next moves.
//
// $ cobegin verify dekker.pas
//     in all ... states: ... mutual exclusion, progress, no starvation
//     Overtaking: unbounded
var asks : array[0..1] of boolean;
    turn : 0..1;

process P[i : 0..1];
begin
  while true do begin
    asks[i] := true;
    while asks[1 - i] do
      if turn <> i then begin
        asks[i] := false;
        while turn <> i do null;
        asks[i] := true;
      end;
    critical_section;
    turn := 1 - i;
    asks[i] := false;
    remainder_section;
  end
end
