// $ cobegin run server_polls.pas
//     | left 0
// $ cobegin verify server_polls.pas
//     can finish in 1 way
var lock : semaphore := 1;
    jobs : integer;

server process Worker;
begin
  while true do begin sem_wait(lock); if jobs > 0 then jobs := jobs - 1; sem_signal(lock) end
end

begin
  fork Worker;
  sem_wait(lock); jobs := jobs + 2; sem_signal(lock);
  join Worker;
  print("left ", jobs);
end.
