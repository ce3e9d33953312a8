// Each turn gives back the unit that it took, so the loop is a spin, and nobody is left to end it.
//
// $ cobegin verify polling_under_a_semaphore.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run polling_under_a_semaphore.pas    # exit 1
//     deadlock
var guard : semaphore := 1;
    posted : boolean;

process Reader[i : 1..2];
var seen : boolean;
begin
  repeat
    sem_wait(guard); seen := posted; sem_signal(guard)
  until seen
end
