// Savages help themselves from a pot. The one who finds it empty wakes the cook, and waits until it is full.
//
// $ cobegin verify savages.pas
//     in all ... states: assertions and invariants ... no deadlock, no starvation
const helpings = 2;
var pot : integer;
    ladle : semaphore := 1;
    is_empty, is_full : semaphore := 0;
invariant 0 <= pot and pot <= helpings;

process Savage[id : 1..3];
begin
  while true do begin
    sem_wait(ladle);
    if pot = 0 then begin
      sem_signal(is_empty);
      sem_wait(is_full);
    end;
    pot := pot - 1;
    sem_signal(ladle);
    Eat(id);
  end
end

process Cook;
begin
  while true do begin
    sem_wait(is_empty);
    pot := pot + helpings;
    sem_signal(is_full);
  end
end
