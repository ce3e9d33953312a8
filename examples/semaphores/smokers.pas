// The agent lays out what one smoker lacks, and waits until it is taken. There is no deadlock, but nothing
// makes the agent ever choose a given smoker.
//
// $ cobegin verify smokers.pas    # exit 1
//     A process can starve
//     in all ... states: ... no deadlock
var offered : array[0..2] of semaphore := 0;
    table_clear : semaphore := 0;

process Agent;
begin
  while true do begin
    sem_signal(offered[random(0, 2)]);
    sem_wait(table_clear);
  end
end

process Smoker[lacks : 0..2];
begin
  while true do begin
    sem_wait(offered[lacks]);
    sem_signal(table_clear);
    Smoke(lacks);
  end
end
