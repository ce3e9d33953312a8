// A one-lane bridge for northbound cars, southbound cars and pedestrians. Only one kind may be on it.
// Newcomers stop joining once another kind waits, and the last one off passes the turn round to the next
// kind that waits. With that rule nobody starves. With -D polite=false newcomers always join their own
// kind, and rotating turns alone do not help: the bridge need never empty.
//
// $ cobegin verify bridge.pas
//     in all ... states: ... no deadlock, mutual exclusion, progress, no starvation
// $ cobegin verify bridge.pas -D polite=false    # exit 1
//     A process can starve
//     in all ... states: ... mutual exclusion
const polite = true;
      north = 0; south = 1; on_foot = 2;

monitor Bridge;
  var crossing : array[north..on_foot] of integer;
      bank : array[north..on_foot] of condition;
  invariant forall a in north..on_foot : crossing[a] > 0 -> crossing[(a + 1) mod 3] = 0;

  procedure arrive(kind : integer);
  var second, third : integer;
  begin
    second := (kind + 1) mod 3;
    third := (kind + 2) mod 3;
    if crossing[second] + crossing[third] > 0 or polite and (bank[second].queue() or bank[third].queue()) then
      bank[kind].wait();
    crossing[kind] := crossing[kind] + 1;
    bank[kind].signal();
  end

  procedure depart(kind : integer);
  begin
    crossing[kind] := crossing[kind] - 1;
    if crossing[kind] = 0 then
      for later := 1 to 3 do
        if bank[(kind + later) mod 3].queue() then begin
          bank[(kind + later) mod 3].signal();
          return;
        end
  end
end

process Traveller[id : 0..3];
begin
  while true do begin
    Bridge.arrive(id mod 3);
    group_section(id mod 3);
    Bridge.depart(id mod 3);
  end
end
