// $ cobegin verify real_that_grows_by_division.pas --max-states 100000    # exit 3
// Too heavy to compare the engines
var size : real := 1.0;

process Grower;
begin
  while true do size := size / 0.9999;
end
