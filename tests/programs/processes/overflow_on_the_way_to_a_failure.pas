// `big` decides nothing, but it overflows before the assertion could ever fail.
// $ cobegin verify overflow_on_the_way_to_a_failure.pas --max-states 30000    # exit 1
//     A run-time error can happen
//     There is no verdict
var big : integer := 2; turns : integer;
process P; begin while true do begin big := big * big; turns := turns + 1; assert(turns < 9) end end
process Counter; var n : integer; begin while true do begin n := n + 1; print(n) end end
