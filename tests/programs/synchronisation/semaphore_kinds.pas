// $ cobegin run semaphore_kinds.pas    # exit 1
//     | once
//     waits on semaphore flag
var flag : binary semaphore := 0;
begin
  sem_signal(flag); sem_signal(flag);
  sem_wait(flag); print("once");
  sem_wait(flag); print("twice");
end.
