// Depositors and withdrawers that went their own ways would never let the search end.
//
// $ cobegin verify account_alone.pas
//     Account.withdraw(1); Account.deposit(1)
//     Account.deposit(1); Account.withdraw(1)
//     assertions and invariants, no run-time error, no deadlock
// $ cobegin verify account_alone.pas --client "2: depositt(1)"    # exit 2
//     did you mean `deposit`?
// Too heavy to compare the engines
monitor Account;
  var balance : integer;
      richer : condition;
  invariant balance >= 0;

  procedure deposit(amount : 1..1);
  begin balance := balance + amount; richer.signal_all() end

  procedure withdraw(amount : 1..1);
  begin while balance < amount do richer.wait(); balance := balance - amount end
end
