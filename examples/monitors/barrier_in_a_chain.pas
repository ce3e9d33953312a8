// The same barrier, where each process that leaves wakes the next. Now it is SC that lets a newcomer in
// while the group is leaving.
//
// $ cobegin verify barrier_in_a_chain.pas --signal all    # exit 1
//     SU SC SS SE
//     Assertions and invariants holds violated holds holds
const group = 3;

monitor Barrier;
  var waiting : integer;
      leaving : boolean;
      gate : condition;

  procedure meet();
  begin
    assert(not leaving, "a newcomer joined a group that was leaving");
    waiting := waiting + 1;
    if waiting < group then gate.wait();
    waiting := waiting - 1;
    leaving := waiting > 0;
    if leaving then gate.signal();
  end
end

process P[id : 1..2*group];
begin
  Barrier.meet();
end
