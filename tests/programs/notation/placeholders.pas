// $ cobegin run placeholders.pas
//     | 1
//     | Consume the item
var x : integer;
...
process P;
  ...
begin
  . . .
  x := ...;
  .....;
  print(x);
  <Consume the item>
end
