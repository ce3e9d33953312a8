// Too heavy to compare the engines on.
// $ cobegin run test_and_set_stress.pas
//     | 30000
var taken : boolean; count : integer;
process P[i : 1..3]; begin for k := 1 to 10000 do begin while TAS(taken) do null; count := count + 1; taken := false end end
begin cobegin P coend; print(count) end.
