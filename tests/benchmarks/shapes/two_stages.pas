// The reader must come after some writer's first stage, and before any writer's second.
var first, second : integer; one, two : semaphore := 1;
process Writer[id : 1..50];
begin
  sem_wait(one); first := 1; sem_signal(one);
  sem_wait(two); second := first + 1; sem_signal(two);
end
process Reader;
var early, late : integer;
begin
  sem_wait(one); early := first; sem_signal(one);
  if early = 0 then return;
  sem_wait(two); late := second; sem_signal(two);
  assert(late = early + 1);
end
