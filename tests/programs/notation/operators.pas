// $ cobegin run operators.pas
//     | true false true 1 true true
//     | either
//     | nonzero
var a : integer := 7;
begin
  print(!false && ¬false, true ∧ false, false ∨ true, a % 3, a ≠ 1 and a ≤ 7 and a ≥ 7 and a != 2, a == 1 → false);
  if a = 1 || a<-1 || a = 7 then print("either");
  if a then print("nonzero"); //~ warning integer-condition
end
