// $ echo 1 2 | cobegin run streams.pas
//     | 1
//     | 2
var x : integer;
begin
  x := leer(f);
  while not fin(f) do begin escribir(g, x); x := leer(f) end
end
