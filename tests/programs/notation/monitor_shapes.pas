// $ cobegin run monitor_shapes.pas
//     | 1 2 3 4
monitor First;
  var v : integer;
  begin v := 1 end
  function get() : integer; begin result := v end
monitor Wrapped;
begin
  var v : integer := 2;
  function get() : integer; begin result := v end
end
monitor Sized(n : integer);
  function get() : integer; begin result := n end
var third : Sized(3);
monitor Last;
  var v : integer;
  function get() : integer; begin result := v end
begin v := 4 end
begin print(First.get(), Wrapped.get(), third.get(), Last.get()) end
