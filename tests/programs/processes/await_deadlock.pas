// $ cobegin run await_deadlock.pas    # exit 1
//     deadlock
//     P waits at `< await x > 0 >`, at line 7
// $ cobegin verify await_deadlock.pas    # exit 1
//     The program can deadlock
var x : integer;
process P; begin < await x > 0 > end
