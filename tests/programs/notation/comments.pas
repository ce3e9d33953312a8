// $ cobegin run comments.pas
//     | 4
var x : integer := 5; /* one */ (* two *) { three }
begin
  \\ four
  -- five
  x--; -- six
  { a { inside } //~ warning nested-comment
  print(x)
end
