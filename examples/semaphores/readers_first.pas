// The first reader in locks the writers out, and the last one out lets them in. Readers who overlap
// can keep a writer waiting for ever.
//
// $ cobegin verify readers_first.pas    # exit 1
//     A process can starve
//     Writer may wait for ever
//     in all ... states: ... mutual exclusion
var readers : integer;
    counter, room : semaphore := 1;

process Reader[id : 1..2];
begin
  while true do begin
    sem_wait(counter);
    readers := readers + 1;
    if readers = 1 then sem_wait(room);
    sem_signal(counter);
    reading_section;
    sem_wait(counter);
    readers := readers - 1;
    if readers = 0 then sem_signal(room);
    sem_signal(counter);
  end
end

process Writer;
begin
  while true do begin
    sem_wait(room);
    writing_section;
    sem_signal(room);
  end
end
