// $ cobegin run process_named_p.pas
//     | x = 2
var s : semaphore := 1; x : integer;
process P[i : 1..2]; begin P(s); x := x + 1; V(s) end
begin cobegin P coend end.
