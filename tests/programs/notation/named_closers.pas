// $ cobegin run named_closers.pas
//     | 1 a b 2 c d w w
var n : integer;
begin
  for i := 1 to 2 do
    write(i, ' ');
    if i = 1 then
      write('a ');
      write('b ');
    else
      write('c ');
      write('d');
    fi
  end for
  while n < 2 do begin
    n++;
    write(' w');
  enddo
  if n = 0 then
    write('no');
    write('no');
  endif
  writeln
end
