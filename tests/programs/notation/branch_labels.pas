// $ cobegin verify branch_labels.pas
//     in 2 ways
var x : integer;
Process Idle:: begin end
begin cobegin S1:: x := 1 | S2:: x := 2 coend end
