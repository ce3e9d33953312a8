// $ cobegin verify tickets_in_a_global_array.pas
//     mutual exclusion holds
//     `next`, `serving` and `turn` matter only by their differences
// $ cobegin verify tickets_in_a_global_array.pas -D cells=2 --max-states 20000    # exit 1
//     The program can deadlock
const cells = 3;
var next, serving : integer;
    turn : array[0..2] of integer;

process P[i : 0..2];
begin
  while true do begin
    if cells = 3 then < turn[i] := next; next := next + 1 > else < turn[i div 2] := next; next := next + 1 >;
    if cells = 3 then < await turn[i] = serving > else < await turn[i div 2] = serving >;
    critical_section;
    serving := serving + 1;
    remainder_section;
  end
end
