// The referee waits for a draw that never comes, and each look copies the scores into a scratch array.
//
// $ cobegin verify spin_takes_a_snapshot.pas --json    # exit 1
//     "deadlock-freedom":"violated"
//     "starvation-freedom":"violated"
var score : array[1..2] of integer := (3, 1);

function level() : boolean;
var copy : array[1..2] of integer;
begin
  copy[1] := score[1];
  copy[2] := score[2];
  result := copy[1] = copy[2];
end

process Referee;
begin
  while not level() do null;
end

process Visitor;
begin
  score[2] := 2;
end
