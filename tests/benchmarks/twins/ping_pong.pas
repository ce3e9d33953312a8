var ping, pong : semaphore := 0; hits : integer;
begin
  cobegin
    for k := 1 to 100000 do begin sem_signal(ping); sem_wait(pong) end;
    for k := 1 to 100000 do begin sem_wait(ping); hits := hits + 1; sem_signal(pong) end;
  coend;
  print(hits);
end.
