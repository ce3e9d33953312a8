// Two monitors call each other, so both callers can end up blocked at an entry, with no loop anywhere.
//
// $ cobegin race crossed_monitors_block.pas --runs 200 --seed 1    # exit 1
//     deadlock
//     ! busy-wait
// $ cobegin verify crossed_monitors_block.pas    # exit 1
//     deadlock
//     ! busy-wait
monitor North;
  procedure cross(); begin South.pass(); end
  procedure pass(); begin null; end
begin
end

monitor South;
  procedure cross(); begin North.pass(); end
  procedure pass(); begin null; end
begin
end

begin
  cobegin North.cross(); South.cross(); coend
end
