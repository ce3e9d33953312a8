// Declarations may follow their use, and a nested routine sees the variables of the call that it is in.
// $ cobegin run nested_routines.pas
//     | 6 true 12
begin
  print(sum_to(limit), is_even(10), doubled());
end.

function sum_to(n : integer) : integer;
var total : integer;
  procedure add(k : integer);
  begin
    total := total + k;
    if k < n then add(k + 1);
  end;
begin
  add(1);
  sum_to := total;
end

function is_even(n : integer) : boolean; begin return n = 0 or is_odd(n - 1) end
function is_odd(n : integer) : boolean; begin return n <> 0 and is_even(n - 1) end

procedure twice(var a, b : integer); begin a := a * 2; b := b * 2 end
function doubled() : integer; var v : integer := limit; begin twice(v, v); result := v end

const limit = 3;
