// The comparison is stored and not branched on, and still it forbids shifting the counters.
// $ cobegin verify size_kept_in_a_boolean.pas --max-states 20000    # exit 3
//     ! only by their differences
// Too heavy to compare the engines
var made, taken : integer; is_late : boolean;

process Maker;
begin
  while true do begin
    < await made = taken >;
    made := made + 1;
    is_late := made = 100000000;
    assert(not is_late)
  end
end

process Taker;
begin
  while true do begin < await made > taken >; taken := taken + 1 end
end
