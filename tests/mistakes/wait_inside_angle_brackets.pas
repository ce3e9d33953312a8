var s : semaphore := 1; x : integer;
process P; begin < sem_wait(s); x := 1 > end
