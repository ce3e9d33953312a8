// $ cobegin run conway_in_recursion.pas
//     | 8
function leaves(depth : integer) : integer;
var count, left, right : integer;
begin
  if depth = 0 then return 1;
  count := 2;
  fork other;
  left := leaves(depth - 1);
  goto meet;
other:
  right := leaves(depth - 1);
meet:
  join count;
  result := left + right;
end
begin print(leaves(3)) end.
