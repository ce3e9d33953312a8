// $ cobegin run arithmetic.pas
//     | 4 1 -3 -3 1
//     | 3 3.5 30 3 2.5
//     | -9223372036854775808 0 9223372036854775807
//     | 7 2.5 3 9 49 2.25
//     | 2 -2 3 -3 true false
//     | 1.41 0.00 1.00 2.72 1.00
//     | 65 B 1 true
const half = 7 / 2;
var a : array[0..half] of integer := (0, 10, 20, 30);
    minus : integer := -1;
    least : integer := -9223372036854775808;
    whole : integer;
    r : real;
begin
  print(minus mod 5, (0 - 9) mod (5 * minus), 7 * minus div 2, 7 div (2 * minus), 6 mod (5 * minus));
  whole := half;
  r := 5 / 2;
  print(whole, half, a[7 / 2], (7 / 2) mod 10, r);
  print(least, least mod minus, maxint);
  print(abs(7 * minus), abs(-r), min(whole, 9, 4), max(whole, 9), sqr(7 * minus), sqr(r - 1));
  print(trunc(r), trunc(-r), round(r), round(-r), odd(minus), odd(a[1]));
  writeln(sqrt(2):4:2, ' ', sin(0):4:2, ' ', cos(0):4:2, ' ', exp(1):4:2, ' ', ln(exp(1)):4:2);
  print(ord('A'), chr(ord('A') - minus), ord(true), 'a' < 'b');
end.
