// $ cobegin prove aliases.pas    # exit 2
//     another `var` parameter may be the same variable
monitor M;
  var n : integer;
  invariant n >= 0;
  procedure set(var a, b : integer);
  begin a := 1; b := -1; n := a end
begin
  n := 0
end
