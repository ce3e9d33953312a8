// The main block may break it before any process starts, and `< >` may break it inside.
// $ cobegin verify top_level_invariant.pas -D bracketed=true
//     in all ... states: assertions and invariants
// $ cobegin run top_level_invariant.pas -D bracketed=false    # exit 1
//     assertion failed in P
//     a = 4, b = 5
var a, b : integer;
invariant a + b = 10;
procedure add(var v : integer; k : integer); begin v := v + k end
process P; begin if bracketed then < add(a, -1); add(b, 1) > else begin add(a, -1); add(b, 1) end end
begin a := 5; b := 5 end.
