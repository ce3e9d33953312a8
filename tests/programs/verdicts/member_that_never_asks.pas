// Member 0 only ever takes notes, so it is not kept out of a critical section that it never asks for.
//
// $ cobegin verify member_that_never_asks.pas --json
//     "mutual-exclusion":"holds"
//     "progress":"holds"
//     "starvation-freedom":"holds"
var lectern : semaphore := 1;

process Member[i : 0..2];
begin
  while true do
    if i = 0 then TakeNotes
    else begin
      sem_wait(lectern);
      critical_section;
      sem_signal(lectern);
      remainder_section;
    end
end
