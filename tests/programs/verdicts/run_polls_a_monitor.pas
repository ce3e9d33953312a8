// A passenger keeps asking a monitor about a gate that nobody is left to open.
//
// $ cobegin verify run_polls_a_monitor.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run run_polls_a_monitor.pas    # exit 1
//     deadlock
monitor Gate;
  var raised : boolean;
  function is_raised() : boolean;
  begin
    result := raised;
  end
begin
  raised := false;
end

process Passenger;
begin
  while not Gate.is_raised() do null;
  print("through");
end

process Guard;
begin
  print("gone home");
end
