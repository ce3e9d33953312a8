// $ cobegin check monitor_alone.pas
// $ cobegin run monitor_alone.pas    # exit 2
//     a second file can supply them
monitor Cell;
  var v : integer := 4;
  function get() : integer; begin result := v end
