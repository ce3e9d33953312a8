// The loop goes round for ever with no step at all, which must not hold up the search.
//
// $ cobegin verify branches_that_take_no_step.pas --json
//     "complete":true
process Idle(k : integer);
var twice : integer;
begin twice := 2 * k end

begin
  while true do cobegin Idle(0); Idle(1) coend
end
