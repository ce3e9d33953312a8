// A sum of a growing value overflows too late to be found, and too soon to be assumed away.
//
// $ cobegin verify fast_growth_is_unknown.pas --max-states 30000 --json    # exit 3
//     "error-freedom":"unknown","deadlock-freedom":"holds"
var day, owed : integer;

process Calendar;
begin
  while true do begin day := day + 1; owed := owed + day end
end
