// Each process is handed its own loop's counter by reference, so neither can see the other loop's numbers.
//
// $ cobegin verify counter_lent_to_a_process.pas --json
//     "assertions":"holds"
//     "error-freedom":"holds"
process Low(var floor : integer);
begin
  assert((floor >= 1) and (floor <= 3));
end

process High(var floor : integer);
begin
  assert((floor >= 70) and (floor <= 72));
end

begin
  cobegin
    for a := 1 to 2 do Low(a);
    for b := 70 to 71 do High(b);
  coend
end
