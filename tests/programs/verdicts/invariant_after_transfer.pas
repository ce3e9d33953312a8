// The transfer of an i_receive puts 140 into a variable that the invariant keeps at 100 or less.
//
// $ cobegin verify invariant_after_transfer.pas --json    # exit 1
//     "assertions":"violated"
// $ cobegin run invariant_after_transfer.pas    # exit 1
var pressure : integer := 60;
invariant pressure <= 100;

process Boiler;
var pending : handle;
begin
  i_receive(pressure, Sensor, pending);
  wait_recv(pending);
end

process Sensor;
begin
  send(140, Boiler);
end
