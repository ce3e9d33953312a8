// $ cobegin run semicolons.pas
//     | no 2
var a : integer, b : integer
procedure p() begin < a := 1 > < b := 1 > end
begin
  p()
  if a = 0 then write("yes "); else write("no ");
  begin a := a +
    b end print(a)
end
