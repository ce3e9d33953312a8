// Turn by turn nothing changes, but Ringer can give back the unit that Taker holds, which is a change.
// $ cobegin verify lost_signal_changes_a_turn.pas --json    # exit 1
//     "deadlock-freedom":"holds"
var done : boolean; bell : binary semaphore := 1;

process Taker;
begin
  while not done do begin sem_wait(bell); sem_signal(bell) end
end

process Ringer;
begin
  while not done do sem_signal(bell)
end
