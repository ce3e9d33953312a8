// $ cobegin race busy_waits_are_no_alarm.pas --seed 1
//     synchronises by busy-waiting on `ready`
//     ! Data race
var ready : boolean; data, got : integer;
begin cobegin data := 7; ready := true || while not ready do null; got := data coend end.
