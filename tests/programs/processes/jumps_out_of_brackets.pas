// $ cobegin verify jumps_out_of_brackets.pas
//     in all ... states: ... no deadlock
//     got = 3
// $ cobegin run jumps_out_of_brackets.pas
//     got = 3
var stock : integer := 3; got : integer;
function take() : boolean; begin < if stock = 0 then return false; stock -= 1; return true > end
process P[i : 1..2]; begin while true do < if not take() then break; got += 1 > end
