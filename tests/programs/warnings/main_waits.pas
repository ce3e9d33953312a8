var done : semaphore := 0;
process P; begin sem_signal(done) end
begin sem_wait(done) end. //~ warning main-holds-up-processes
