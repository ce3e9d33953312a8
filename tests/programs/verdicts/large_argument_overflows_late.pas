// Each call adds a value that is kept, but is not small.
//
// $ cobegin verify large_argument_overflows_late.pas --max-states 100000    # exit 3
// Too heavy to compare the engines
var total : integer;
    amount : integer := 10000000000000;

procedure add(more : integer);
begin
  total := total + more;
end

process Adder;
begin
  while true do if amount > 0 then add(amount);
end
