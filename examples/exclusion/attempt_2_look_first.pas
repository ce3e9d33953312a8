// Second attempt: wait until the other is out, then say that you are in. Both can look before either says so.
//
// $ cobegin verify attempt_2_look_first.pas    # exit 1
//     Mutual exclusion can be violated
//     after 6 steps
var busy : array[0..1] of boolean;

process P[i : 0..1];
begin
  while true do begin
    while busy[1 - i] do null;
    busy[i] := true;
    critical_section;
    busy[i] := false;
    remainder_section;
  end
end
