// Third attempt: say that you want in, then wait for the other. Both can say so, and then both wait.
//
// $ cobegin verify attempt_3_claim_first.pas    # exit 1
//     The program can deadlock
//     busy-waits on `asks[1 - i]`
//     in all ... states: ... mutual exclusion
var asks : array[0..1] of boolean;

process P[i : 0..1];
begin
  while true do begin
    remainder_section;
    asks[i] := true;
    while asks[1 - i] do null;
    critical_section;
    asks[i] := false;
  end
end
