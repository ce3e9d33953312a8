// The kitchen polls for an order that the waiter never sends.
//
// $ cobegin verify run_polls_a_select.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run run_polls_a_select.pas    # exit 1
//     deadlock
process Kitchen;
var dish : integer;
    ordered : boolean;
begin
  while not ordered do
    select
      when receive(dish, Waiter) do ordered := true;
      when true do null;
    end
  print(dish);
end

process Waiter;
var tables : integer;
begin
  if tables > 0 then send(3, Kitchen);
end
