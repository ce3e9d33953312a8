// The debt overflows on its seventh turn, while a second process counts days without end.
//
// $ cobegin verify overflow_beside_a_counter.pas --json    # exit 1
//     "error-freedom":"violated"
var debt : integer := 1;
    days : integer;

process Lender;
begin
  while true do debt := debt * 1000;
end

process Calendar;
begin
  while true do days := days + 1;
end
