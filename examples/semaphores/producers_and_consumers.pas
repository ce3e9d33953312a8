// A ring of slots. Two semaphores count the free and the full ones, and each end has a lock of its own.
//
// $ cobegin verify producers_and_consumers.pas
//     in all ... states: ... no deadlock
//     The program can finish in
// $ cobegin race producers_and_consumers.pas --seed 1
//     No run failed
const size = 2;
var ring : array[0..size-1] of integer;
    head, tail, sum : integer;
    free : semaphore := size;
    full : semaphore := 0;
    head_lock, tail_lock : semaphore := 1;

process Producer[id : 1..2];
begin
  for k := 1 to 2 do begin
    sem_wait(free);
    sem_wait(tail_lock);
    ring[tail] := 10 * id + k;
    tail := (tail + 1) mod size;
    sem_signal(tail_lock);
    sem_signal(full);
  end
end

process Consumer[id : 1..2];
begin
  for k := 1 to 2 do begin
    sem_wait(full);
    sem_wait(head_lock);
    sum := sum + ring[head];
    head := (head + 1) mod size;
    sem_signal(head_lock);
    sem_signal(free);
  end
end

begin
  cobegin Producer; Consumer coend;
  assert(sum = 11 + 12 + 21 + 22);
end.
