// $ cobegin verify monitor_of_unknown_use.pas    # exit 2
//     cobegin cannot tell how `alpha`, `beta` and `gamma` should be called
//     this says nothing against the monitor
monitor Puzzle;
  var stage : integer;
      next : condition;
  invariant stage <= 2;

  procedure alpha(); begin stage := stage + 1 end
  procedure beta(); begin if stage = 0 then next.wait(); stage := stage + 1 end
  procedure gamma(); begin stage := 0; next.signal() end
end
