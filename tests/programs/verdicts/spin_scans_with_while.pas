// Two rowers wait for a crew of three, and each look at the crew is a while loop.
//
// $ cobegin verify spin_scans_with_while.pas --json    # exit 1
//     "deadlock-freedom":"violated"
//     "starvation-freedom":"violated"
// $ cobegin run spin_scans_with_while.pas    # exit 1
//     deadlock
var aboard : array[1..3] of boolean;

function crew_complete() : boolean;
var seat : integer;
begin
  seat := 1;
  while (seat <= 3) and aboard[seat] do seat := seat + 1;
  result := seat > 3;
end

process Rower[i : 1..2];
begin
  aboard[i] := true;
  while not crew_complete() do null;
end
