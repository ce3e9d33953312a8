// A lock from one indivisible instruction. Somebody always gets in, but not everybody.
//
// $ cobegin verify test_and_set.pas    # exit 1
//     A process can starve
//     in all ... states: ... mutual exclusion, progress
var taken : boolean;

process P[i : 1..2];
begin
  while true do begin
    remainder_section;
    while test_and_set(taken) do null;
    critical_section;
    taken := false;
  end
end
