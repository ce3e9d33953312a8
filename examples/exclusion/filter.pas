// Peterson's algorithm for n processes: each of n - 1 levels keeps one of them back.
//
// $ cobegin verify filter.pas
//     in all ... states: ... mutual exclusion ... no starvation
//     Overtaking: unbounded
const n = 3;
var level : array[1..n] of integer;
    last : array[1..n-1] of integer;

process P[i : 1..n];
begin
  while true do begin
    for l := 1 to n - 1 do begin
      level[i] := l;
      last[l] := i;
      for other := 1 to n do
        if other <> i then
          while level[other] >= l and last[l] = i do null;
    end;
    critical_section;
    level[i] := 0;
    remainder_section;
  end
end
