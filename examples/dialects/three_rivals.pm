// In BACI a signal wakes any one waiter, so two printers can pass the cable back and forth while the third waits.
//
// $ cobegin verify three_rivals.pm    # exit 1
//     this is read as BACI's Pascal
//     can starve
// $ cobegin verify three_rivals.pm --semaphores fifo
//     no starvation
program Printers;
var cable : binarysem := 1;

procedure Printer(number : integer);
begin
  while true do
  begin
    p(cable);
    { critical section }
    v(cable)
  end
end;

begin
  cobegin
    Printer(1); Printer(2); Printer(3)
  coend
end.
