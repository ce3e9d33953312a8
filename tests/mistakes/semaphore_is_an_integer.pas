var s : integer := 1;
begin
  sem_wait(s);
end.
