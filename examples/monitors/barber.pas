// The barber sleeps until there is a customer, and customers wait their turn in order.
//
// $ cobegin verify barber.pas
//     in all ... states: ... no deadlock, no starvation
monitor Shop;
  var bench, asleep, chair : condition;
  invariant chair.queue() <= 1;

  procedure get_haircut();
  begin
    if asleep.empty() then bench.wait() else asleep.signal();
    chair.wait();
  end

  procedure next_customer();
  begin
    if bench.empty() then asleep.wait() else bench.signal();
  end

  procedure finish();
  begin
    chair.signal();
  end
end

process Customer[id : 1..3];
begin
  while true do Shop.get_haircut();
end

process Barber;
begin
  while true do begin
    Shop.next_customer();
    Cut;
    Shop.finish();
  end
end
