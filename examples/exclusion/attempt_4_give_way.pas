// Fourth attempt: withdraw when the other also asks. There is no deadlock, but both can give way for ever.
//
// $ cobegin verify attempt_4_give_way.pas    # exit 1
//     Progress can fail
//     in all ... states: ... no deadlock, mutual exclusion
var asks : array[0..1] of boolean;

process P[i : 0..1];
begin
  while true do begin
    remainder_section;
    asks[i] := true;
    while asks[1 - i] do begin
      asks[i] := false;
      asks[i] := true;
    end;
    critical_section;
    asks[i] := false;
  end
end
