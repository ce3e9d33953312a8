// What keeps the second member from the section lies in its own memory, and is a real.
//
// $ cobegin verify own_array_keeps_it_away.pas
//     no starvation
var lock : semaphore := 1;

process Member[i : 0..2];
var own : record share : real end;
begin
  own.share := i / 2;
  while true do
    if own.share < 0.75 then begin sem_wait(lock); critical_section; sem_signal(lock) end
    else Rest;
end
