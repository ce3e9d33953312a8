// $ cobegin run fork_takes_its_arguments_first.pas
//     | 14 6
var squares : integer;
procedure add(k : integer); begin < squares += k * k > end
procedure bump(var v : integer); begin < v += 3 > end

function shared_local() : integer;
var own : integer;
begin
  fork bump(own);
  fork bump(own);
  join bump;
  result := own;
end

begin
  for k := 1 to 3 do fork add(k);
  join add;
  print(squares, shared_local());
end.
