// Copies its input, writing each item while it reads the next. The two branches share no variable that
// either writes, so there is only one result.
//
// $ echo 3 1 4 | cobegin verify file_copy.pas --output
//     The program can finish in 1 way
//     prints 3 / 1 / 4
process Copier;
var current, next : integer;
begin
  next := leer(source);
  while not fin(source) do begin
    current := next;
    cobegin
      escribir(target, current);
      next := leer(source);
    coend
  end
end
