// Test-and-set without starvation: whoever leaves hands the lock to the next one round that waits.
//
// $ cobegin verify bounded_waiting.pas
//     in all ... states: ... mutual exclusion ... no starvation
//     Overtaking: at most 2
const n = 3;
var taken : boolean;
    waiting : array[0..n-1] of boolean;

process P[i : 0..n-1];
var heir : integer;
begin
  while true do begin
    waiting[i] := true;
    while waiting[i] and test_and_set(taken) do null;
    waiting[i] := false;
    critical_section;
    heir := (i + 1) mod n;
    while heir <> i and not waiting[heir] do heir := (heir + 1) mod n;
    if heir = i then taken := false else waiting[heir] := false;
    remainder_section;
  end
end
