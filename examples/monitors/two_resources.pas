// Printers and scanners. A job that needs both holds one while it waits for the other, so two such jobs
// must ask in the same order. With -D reversed=true one does not.
//
// $ cobegin verify two_resources.pas
//     in all ... states: ... no deadlock
// $ cobegin verify two_resources.pas -D reversed=true    # exit 1
//     The program can deadlock
//     waits on condition Store.returned[printer]
const reversed = false;
type kind = (printer, scanner);

monitor Store;
  var free : array[kind] of integer := 1;
      returned : array[kind] of condition;
  invariant free[printer] >= 0 and free[scanner] >= 0;

  procedure borrow(k : kind);
  begin
    if free[k] = 0 then returned[k].wait();
    free[k] := free[k] - 1;
  end

  procedure give_back(k : kind);
  begin
    free[k] := free[k] + 1;
    returned[k].signal();
  end
end

procedure copy(first, second : kind);
begin
  Store.borrow(first);
  Store.borrow(second);
  Store.give_back(second);
  Store.give_back(first);
end

begin
  cobegin
    copy(printer, scanner);
    if reversed then copy(scanner, printer) else copy(printer, scanner);
    begin Store.borrow(scanner); Store.give_back(scanner) end;
  coend
end.
