var x : integer; s : semaphore := 1; box : channel of integer; b : boolean;
monitor M; var c : condition; procedure p(); begin cobegin A; B coend end end //~ error start-in-monitor
function noisy() : boolean; begin x := 1; result := true end
process P; begin s := 1; send(true, Q) end //~ error semaphore-assigned, error message-type
process Q; begin receive(x, P); send(1, R[4]) end //~ error process-index
process R[i : 1..3]; begin receive(b, box) end //~ error message-type
begin
  x := ; //~ error syntax
  x := true; //~ error type-mismatch
  < sem_wait(s) >; //~ error blocks-in-atomic
  < x := 1; await x > 0 >; //~ error blocks-in-atomic
  assert(noisy()); //~ error changes-in-assertion
  P; //~ error process-called
  join A; //~ error join-without-fork
  goto nowhere; //~ error unknown-label
  break; //~ error bad-jump
  M.q(); //~ error unknown-name
  x := s; //~ error not-a-value
end.
