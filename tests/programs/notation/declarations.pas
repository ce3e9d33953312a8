// $ cobegin run declarations.pas -D n=2
//     | 5 0 1 2.5 (0, 4, 0) (1, 1) (0, 0, 0) (9, 9)
const n;
int x = 5, y;
integer turn <- 1
var k = 2.5;
    size : integer := 2;
    zeros : array[0....n] of integer := { 0, 4, 0 };
    ones : array[1,...,n] of integer := 1;
    plain[0..2] : integer;
    sized : array[1..size] of integer := (9, ..., 9);
    a, b : semaphore (:= 0, n);
monitor M;
  condition first, second;
  var c[0..2] : condition;
  procedure p(); begin if empty first then c[1].signal() end
end
begin
  sem_wait(b); sem_wait(b); M.p();
  print(x, y, turn, k, zeros, ones, plain, sized);
end
