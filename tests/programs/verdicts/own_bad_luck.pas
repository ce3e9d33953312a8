// A die that is thrown again and again shows a six in the end.
//
// $ cobegin verify own_bad_luck.pas --json
//     "starvation-freedom":"holds"
var throw : integer;
begin
  repeat throw := random(1, 6) until throw = 6
end
