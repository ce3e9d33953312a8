var s : semaphore := 1;
begin
  if s > 0 then sem_wait(s);
end.
