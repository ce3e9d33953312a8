// Take a number, and wait until it is called. The numbers wrap around, so that the states repeat.
//
// $ cobegin verify tickets.pas
//     in all ... states: ... mutual exclusion ... no starvation
//     Overtaking: at most 2
const n = 3;
var dispenser, called : integer;

process P[i : 1..n];
var ticket : integer;
begin
  while true do begin
    < ticket := dispenser; dispenser := (dispenser + 1) mod n >;
    while called <> ticket do null;
    critical_section;
    called := (called + 1) mod n;
    remainder_section;
  end
end
