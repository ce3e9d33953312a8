// $ cobegin verify large_bound_is_a_bound.pas
//     ! keeps growing
// Too heavy to compare the engines
var items : semaphore := 0; room : semaphore := 60000;

process Maker;
begin
  while true do begin sem_wait(room); sem_signal(items) end
end

process Taker;
begin
  while true do begin sem_wait(items); sem_signal(room) end
end
