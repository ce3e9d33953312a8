// Taking both forks at once cannot deadlock, but two neighbours who take turns can starve the one between them.
//
// $ cobegin verify philosophers.pas    # exit 1
//     A process can starve
//     in all ... states: ... no deadlock
const n = 4;

monitor Table;
  var eating : array[0..n-1] of boolean;
  invariant forall i in 0..n-1 : not (eating[i] and eating[(i + 1) mod n]);

  procedure sit(i : integer);
  begin
    await not eating[(i - 1) mod n] and not eating[(i + 1) mod n];
    eating[i] := true;
  end

  procedure rise(i : integer);
  begin
    eating[i] := false;
  end
end

process Philosopher[i : 0..n-1];
begin
  while true do begin
    Table.sit(i);
    Eat(i);
    Table.rise(i);
  end
end
