// $ cobegin run comparisons_are_no_prose.pas
//     | both
var a, b : integer := 2;
begin
  if abs(a - b) < a and b > 1 then print("both");
end.
