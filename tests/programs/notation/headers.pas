// $ cobegin run headers.pas
//     | 2 3 b 9 7
//     | x1
var n : integer;
procedure twice(int i) : integer; begin return := 2 * i; n := 7 end
operation show(int a, bool b) begin if (b) write(a, ' ') end
proceso Late() begin print "x", 1 end
begin
  for i = 2 to 3 then show(i, true);
  if n = 1 do write('a')
  elif n = 0
    write('b ')
  elsif n = 2 then write('c')
  else then write('d');
  while (n < 9) n++;
  show(n, twice(1) = 2);
  repeat print(n); break forever
end
