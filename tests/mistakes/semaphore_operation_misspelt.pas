var s : semaphore := 1;
begin
  sem_wiat(s);
end.
