// $ echo 3 4.5 skipped\nx 7 | cobegin run input.pas
//     | 3 4.5 x 7
// $ echo 3 oops | cobegin run input.pas    # exit 1
//     the input `oops` is not of type real
// $ echo 3 | cobegin run input.pas    # exit 1
//     the input ended
// $ echo 30 | cobegin run input.pas    # exit 1
//     30 is out of range 1..9
var n : 1..9; r : real; c : char;
begin
  readln(n, r);
  read(c);
  print(n, r, c, leer_teclado());
end.
