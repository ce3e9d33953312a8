// A waiter seats at most n - 1, so one of them always gets both forks.
//
// $ cobegin verify philosophers_with_waiter.pas
//     in all ... states: ... no deadlock, no starvation
const n = 3;

process Fork[i : 0..n-1];
begin
  while true do
    select
      for side := 0 to 1 when receive(take, Philosopher[(i - side) mod n]) do
        receive(give_back, Philosopher[(i - side) mod n]);
    end
end

process Waiter;
var seated : array[0..n-1] of boolean;
    count : integer;
begin
  while true do
    select
      for i := 0 to n - 1 when seated[i] or count < n - 1 receive(word, Philosopher[i]) do
        seated[i] := not seated[i];
        if seated[i] then count := count + 1 else count := count - 1;
    end
end

process Philosopher[i : 0..n-1];
begin
  while true do begin
    s_send(sit, Waiter);
    s_send(take, Fork[i]);
    s_send(take, Fork[(i + 1) mod n]);
    Eat(i);
    s_send(give_back, Fork[i]);
    s_send(give_back, Fork[(i + 1) mod n]);
    s_send(rise, Waiter);
  end
end
