var forks : array[0..4] of semaphore := 1;
begin
  sem_wait(forks);
end.
