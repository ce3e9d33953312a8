// A loop in a cobegin starts its processes without waiting for each, or they could never meet.
// $ cobegin verify loop_starts_together.pas
//     in all ... states: ... no deadlock
var arrived, count : integer;
process Guest(k : integer); begin < arrived += 1 >; < await arrived = 3 > end
begin
  count := 3;
  cobegin for k := 1 to count do Guest(k) coend;
end.
