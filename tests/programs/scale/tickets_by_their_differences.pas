// $ cobegin verify tickets_by_their_differences.pas
//     mutual exclusion holds
//     Overtaking: at most 2
//     `issued`, `mine` and `served` matter only by their differences
// $ cobegin verify tickets_by_their_differences.pas -D lucky=300 --max-states 20000    # exit 1
//     Mutual exclusion can be violated
// $ cobegin verify tickets_by_their_differences.pas --no-reductions --max-states 5000    # exit 3
//     This keeps growing: `issued`
const lucky = 0;
var issued, served : integer;

procedure customer();
var mine : integer;
begin
  while true do begin
    < mine := issued; issued := issued + 1 >;
    if lucky > 0 then < await served = mine or mine = lucky > else while served <> mine do null;
    critical_section;
    < served := served + 1 >;
  end
end

begin
  issued := 1;
  served := 1;
  cobegin customer(); customer(); customer() coend
end.
