// A semaphore as a class. A signal hands its unit straight to the first waiter, so it is fair under
// every discipline.
//
// $ cobegin verify semaphore_from_monitor.pas --signal all
//     Mutual exclusion holds holds holds holds
//     Starvation none none none none
class monitor Counter(units : integer);
  var value : integer := units;
      line : condition;

  procedure down();
  begin
    if value > 0 then value := value - 1 else line.wait();
  end

  procedure up();
  begin
    if line.empty() then value := value + 1 else line.signal();
  end
end

var lock : Counter(1);

process P[id : 1..3];
begin
  while true do begin
    lock.down();
    critical_section;
    lock.up();
    remainder_section;
  end
end
