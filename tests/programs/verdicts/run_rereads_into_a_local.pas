// The driver reads the signal into a variable again and again, and the signal never reaches 2.
//
// $ cobegin verify run_rereads_into_a_local.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run run_rereads_into_a_local.pas    # exit 1
//     deadlock
var aspect : integer;

process Driver;
var seen : integer;
begin
  seen := aspect;
  while seen <> 2 do seen := aspect;
  print("off we go");
end

process Signalman;
begin
  aspect := 1;
end
