// $ cobegin run assignments.pas
//     | 1 1 2 2 true
//     | 17 1 (0, 6)
var a, b, c, d : integer; same : boolean; v : array[0..1] of integer;
begin
  a := b := 1
  c = d = 2
  same = c = d
  print(a, b, c, d, same)
  a <- 5; b ← 2
  a += b; a -= 1; a *= 1 + 2; a++; a--; --a; b--
  v[b] += 5; v[1]++
  print(a, b, v)
end
