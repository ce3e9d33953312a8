// $ cobegin run class_arrays.pas
//     | 2 1 4
class monitor Stack(room : integer);
  var items : array[1..room] of integer; top : integer;
  procedure push(v : integer); begin top += 1; items[top] := v end
  function free() : integer; begin result := room - top end
end
var small : array[0..1] of Stack(2); large : Stack(5);
procedure fill(s : Stack(5)); begin s.push(1) end
begin
  cobegin small[1].push(7); fill(large) coend;
  print(small[0].free(), small[1].free(), large.free());
end.
