// $ cobegin verify section_capacity.pas -D seats=2
//     in all ... states: ... mutual exclusion
// $ cobegin verify section_capacity.pas -D seats=3    # exit 1
//     at once, where only 2 may be
var room : semaphore := seats; desk : semaphore := 1;
process P[i : 1..3];
begin
  sem_wait(room); critical_section("pool", 2); sem_signal(room);
  sem_wait(desk); critical_section("desk"); sem_signal(desk);
end
