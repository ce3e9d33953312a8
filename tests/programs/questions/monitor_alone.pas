// $ cobegin verify monitor_alone.pas
//     the verdict is about these clients
//     --client "3: Ferry.start_crossing(); Ferry.end_crossing()"
// $ cobegin verify monitor_alone.pas --client "2: start_crossing(); end_crossing()"
//     No execution reaches the `wait` at line 17
// $ cobegin verify monitor_alone.pas --client "3: start_crossing()"    # exit 1
//     The program can deadlock
// $ cobegin verify monitor_alone.pas --client "start_crossing()"    # exit 2
//     write how many processes
monitor Ferry;
  var aboard : integer;
      seat : condition;
  invariant aboard <= 2;

  procedure start_crossing();
  begin
    if aboard = 2 then seat.wait();
    aboard := aboard + 1;
  end

  procedure end_crossing();
  begin
    aboard := aboard - 1;
    seat.signal();
  end
end
