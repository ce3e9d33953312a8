// Sleepers queue by the time at which they are due, so each tick need only wake the first.
//
// $ cobegin verify alarm_clock.pas --output
//     The program can finish in 1 way
//     prints 3 at 1 / 2 at 2 / 1 at 3
monitor Clock;
  var now : integer;
      bell : condition;

  procedure wake_me(id, due : integer);
  begin
    while now < due do bell.wait(due);
    print(id, " at ", now);
    bell.signal();
  end

  procedure tick();
  begin
    now := now + 1;
    bell.signal();
  end

  function sleepers() : integer;
  begin
    result := bell.queue();
  end
end

process Sleeper[id : 1..3];
begin
  Clock.wake_me(id, 4 - id);
end

process Ticker;
begin
  while Clock.sleepers() < 3 do null;
  for t := 1 to 3 do Clock.tick();
end
