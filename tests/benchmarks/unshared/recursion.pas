program recursion;
function fib(n : int64) : int64;
begin
  if n < 2 then fib := n else fib := fib(n - 1) + fib(n - 2)
end;
begin
  writeln(fib(38))
end.
