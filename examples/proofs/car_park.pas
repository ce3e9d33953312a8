// An `if` before the wait is enough only where the signal hands the monitor over.
// $ cobegin prove car_park.pas --signal su
// $ cobegin prove car_park.pas --signal sc    # exit 1
//     error[monitor-exit]
monitor CarPark;
  var free : integer;
      space : condition; { space: free > 0 }
  invariant free >= 0;

  procedure arrive;
  begin
    if free = 0 then space.wait;
    free := free - 1
  end

  procedure leave;
  begin
    free := free + 1;
    space.signal
  end
begin
  free := 5
end
