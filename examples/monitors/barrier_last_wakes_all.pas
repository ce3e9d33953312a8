// A barrier lets processes through in groups of three. Here the last to arrive signals the others one by one.
// Under SS it leaves at its first signal, and under SE a newcomer can get in between two signals.
//
// $ cobegin verify barrier_last_wakes_all.pas --signal all    # exit 1
//     SU SC SS SE
//     Assertions and invariants holds holds violated violated
const group = 3;

monitor Barrier;
  var waiting : integer;
      gate : condition;

  procedure meet();
  begin
    waiting := waiting + 1;
    assert(waiting <= group, "a newcomer joined a group that was leaving");
    if waiting < group then gate.wait()
    else begin
      for k := 1 to group - 1 do gate.signal();
      waiting := 0;
    end
  end
end

process P[id : 1..2*group];
begin
  Barrier.meet();
end
