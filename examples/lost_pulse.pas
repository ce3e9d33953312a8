// One process counts a sensor's pulses, and another takes the count and clears it.
// A pulse that comes between the taking and the clearing is never reported.
//
// $ cobegin verify lost_pulse.pas    # exit 1
//     An assertion or an invariant can fail
//     a pulse was lost
const pulses = 3;
var count, reported : integer;

process Sensor;
begin
  for k := 1 to pulses do < count := count + 1 >;
end

process Reporter;
begin
  for k := 1 to 2 do begin
    reported := reported + count;
    count := 0;
  end
end

begin
  cobegin Sensor; Reporter coend;
  assert(reported + count = pulses, "a pulse was lost");
end.
