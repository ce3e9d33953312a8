// $ cobegin verify spin_over_a_declared_counter.pas    # exit 1
//     The program can deadlock
var busy : array[1..2] of boolean := true;
function is_busy(k : integer) : boolean; begin result := busy[k] end
process P;
var k : integer; free : boolean;
begin
  repeat
    free := true;
    for k := 1 to 2 do if is_busy(k) then free := false;
  until free
end
