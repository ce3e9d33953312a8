// A loop with no way out, or one that counts its turns, is not a deadlock.
// $ cobegin verify endless_is_no_spin.pas
//     in all ... states: ... no deadlock, no starvation
//     `turns` decide nothing
var stop : boolean;
process Idle; begin while true do null end
process Counter; var turns : integer; begin while not stop do turns += 1 end
