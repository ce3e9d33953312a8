// C needs A or B, so neither always precedes it. A lock orders nothing either.
// $ cobegin graph either_signal_suffices.pas --json
//     "edges":[]
var done : semaphore := 0; lock : semaphore := 1;
begin
  cobegin
    begin sem_wait(lock); A; sem_signal(lock); sem_signal(done) end;
    begin sem_wait(lock); B; sem_signal(lock); sem_signal(done) end;
    begin sem_wait(done); C end;
  coend
end.
