// Each fork is a process that serves one neighbour at a time. All can take their left fork, and wait in a cycle.
//
// $ cobegin verify philosophers.pas    # exit 1
//     The program can deadlock
//     the cycle of waiting
const n = 3;

process Fork[i : 0..n-1];
begin
  while true do
    select
      for side := 0 to 1 when receive(take, Philosopher[(i - side) mod n]) do
        receive(give_back, Philosopher[(i - side) mod n]);
    end
end

process Philosopher[i : 0..n-1];
begin
  while true do begin
    s_send(take, Fork[i]);
    s_send(take, Fork[(i + 1) mod n]);
    Eat(i);
    s_send(give_back, Fork[i]);
    s_send(give_back, Fork[(i + 1) mod n]);
  end
end
