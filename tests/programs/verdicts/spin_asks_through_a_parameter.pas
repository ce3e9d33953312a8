// The pump waits for a level that nobody raises, and each look fills a scratch variable through a var parameter.
//
// $ cobegin verify spin_asks_through_a_parameter.pas --json    # exit 1
//     "deadlock-freedom":"violated"
//     "starvation-freedom":"violated"
var level : integer := 4;

procedure measure(var reading : integer);
begin
  reading := level;
end

function too_low() : boolean;
var gauge : integer;
begin
  measure(gauge);
  result := gauge < 10;
end

begin
  cobegin
    while too_low() do null;
    level := 6;
  coend
end
