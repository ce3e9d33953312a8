// First attempt: take strict turns. Nobody enters together, but a process that stays in its
// remainder section shuts the other out.
//
// $ cobegin verify attempt_1_turns.pas    # exit 1
//     Progress can fail
//     stays in its remainder section
//     in all ... states: ... mutual exclusion
var next : 0..1;

process P[i : 0..1];
begin
  while true do begin
    remainder_section;
    while next <> i do null;
    critical_section;
    next := 1 - i;
  end
end
