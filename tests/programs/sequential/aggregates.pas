// $ cobegin run aggregates.pas
//     | (1, 2, 3) (99, 2, 3) 104
//     | (x: 2, y: 1) (x: 1, y: 2)
//     | ((false, true, false), (false, false, false))
//     | 5 -3 green (1, 1)
//     | (3, 2, 1) (x: 1, y: 2) (x: 2, y: 1)
//     | 30 pear true
type row = array[1..3] of integer;
     point = record x, y : integer end;
     colour = (red, green, blue);
const tens : row = (10, 20, 30);
var a, b : row := (1, 2, 3);
    p, q : point;
    grid : array[0..1, 'a'..'c'] of boolean;
    small : 5..9;
    below : -3..-1;
    shade : green..blue;
    ones : array[boolean] of 1..2;
    fruit : string := "pear";

function total(r : row) : integer;
begin
  r[1] := 99;
  b := r;
  for i := 1 to 3 do result += r[i];
end

function reversed(r : row) : row;
begin
  for i := 1 to 3 do result[4 - i] := r[i];
end

begin
  total(a);
  print(a, b, total(a));
  p := (1, 2);
  q := p;
  p := (p.y, p.x);
  print(p, q);
  grid[0, 'b'] := true;
  print(grid);
  print(small, below, shade, ones);
  a := reversed(a);
  swap(p, q);
  print(a, p, q);
  print(tens[3], " ", fruit, " ", "apple" < fruit);
end.
