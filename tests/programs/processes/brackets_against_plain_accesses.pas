// Too heavy to compare the engines on.
// $ cobegin run brackets_against_plain_accesses.pas
//     | 0
var x, torn : integer;
begin
  cobegin
    for k := 1 to 50000 do < x := 1; x := 0 >;
    for k := 1 to 50000 do torn := torn + x;
  coend;
  print(torn);
end.
