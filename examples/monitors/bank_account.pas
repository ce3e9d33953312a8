// Withdrawals are served in order of arrival: only the first in line waits for money, and the others wait for it.
//
// $ cobegin verify bank_account.pas
//     in all ... states: assertions and invariants ... no deadlock
monitor Account;
  var balance, arrived, served : integer;
      line, funds : condition;
  invariant balance >= 0;

  procedure withdraw(amount : integer);
  var place : integer;
  begin
    place := arrived;
    arrived := arrived + 1;
    if funds.queue() then line.wait();
    while balance < amount do funds.wait();
    assert(place = served, "somebody jumped the queue");
    served := served + 1;
    balance := balance - amount;
    line.signal();
  end

  procedure deposit(amount : integer);
  begin
    balance := balance + amount;
    funds.signal();
  end
end

begin
  cobegin
    Account.withdraw(50);
    Account.withdraw(10);
    Account.withdraw(20);
    for k := 1 to 4 do Account.deposit(20);
  coend
end.
