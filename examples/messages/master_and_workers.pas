// The master hands each job to whichever worker reports first. Job 0 means that there are no more.
//
// $ cobegin verify master_and_workers.pas
//     in all ... states: ... no deadlock
//     total = 30
const workers = 2; jobs = 4;
var total : integer;

process Master;
var square : integer;
begin
  for turn := 1 to jobs + workers do
    select
      for w := 1 to workers when receive(square, Worker[w]) do
        total := total + square;
        if turn <= jobs then send(turn, Worker[w]) else send(0, Worker[w]);
    end
end

process Worker[w : 1..workers];
var job : integer;
begin
  repeat
    send(job * job, Master);
    receive(job, Master);
  until job = 0;
end
