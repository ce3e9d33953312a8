// The `coend` goes on once only the server is left.
//
// $ cobegin run server_under_coend.pas
//     | served 2
// $ cobegin verify server_under_coend.pas
//     can finish in 1 way
var calls : semaphore := 0;
    served : integer;

server process Porter;
begin
  while true do begin sem_wait(calls); served := served + 1 end
end

begin
  cobegin Porter; sem_signal(calls); sem_signal(calls) coend;
  print("served ", served);
end.
