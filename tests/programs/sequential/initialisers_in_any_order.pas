// $ cobegin run initialisers_in_any_order.pas
//     | 6 3
var twice : integer := 2 * base;
    base : integer := 3;
begin print(twice, base) end.
