// The angler polls a monitor and scans the floats, but also counts the looks and gives up, so this is no deadlock.
//
// $ cobegin verify polling_that_gives_up.pas --json
//     "outcomes":[{"status":"finished" ... "went_home":true ... }],"counterexamples"
// $ cobegin run polling_that_gives_up.pas
//     went_home = true
var float_down : array[1..2] of boolean;
    went_home : boolean;

monitor Pond;
  var fish : integer;
  function stocked() : boolean; begin result := fish > 0; end
begin
end

function bite() : boolean;
var rod : integer;
begin
  rod := 1;
  while (rod <= 2) and not float_down[rod] do rod := rod + 1;
  result := rod <= 2;
end

procedure sigh(var patience : integer);
begin
  patience := patience - 1;
end

process Angler;
var patience : integer := 900;
begin
  while not Pond.stocked() and not bite() and (patience > 0) do sigh(patience);
  went_home := true;
end
