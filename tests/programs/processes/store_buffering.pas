// Too heavy to compare the engines on.
// Each writes its own flag and reads the other's. With sequential consistency they cannot both read 0.
// $ cobegin run store_buffering.pas
//     | 0
const rounds = 60000;
var x, y, pad, saw_x, saw_y : array[1..rounds] of integer;
    at : array[0..1] of integer;
    both : integer;

procedure side(me : integer; var own, other, saw : array[1..rounds] of integer);
begin
  for k := 1 to rounds do begin
    at[me] := k;
    while at[1 - me] < k do null;
    pad[k] := k;
    own[k] := 1;
    saw[k] := other[k];
  end
end

begin
  cobegin side(0, x, y, saw_y); side(1, y, x, saw_x) coend;
  for k := 1 to rounds do if saw_x[k] + saw_y[k] = 0 then both += 1;
  print(both);
end.
