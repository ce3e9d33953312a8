// The loop keeps what it draws, so on threads it is no deadlock, however many turns look alike.
//
// $ cobegin run draws_until_it_may_go.pas
//     | done
// Too heavy to compare the engines
var hit : integer;

begin
  while hit = 0 do hit := random(1, 200000) div 200000;
  print("done");
end.
