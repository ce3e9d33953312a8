// Two processes each add 1 twice. `x := x + 1` is a read and then a write, so an update can be lost.
//
// $ cobegin race --threads lost_update.pas
//     x = 2
//     x = 3
//     x = 4
// $ cobegin verify lost_update.pas --interleavings
//     The program can finish in 3 ways
//     Interleavings: 70.
var x : integer := 0;

process Adder[id : 1..2];
begin
  for k := 1 to 2 do x := x + 1;
end
