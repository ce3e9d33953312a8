// `x` decides nothing, but it never changes either, so this loop is a spin.
// $ cobegin verify spin_that_rewrites_its_values.pas    # exit 1
//     The program can deadlock
var x, y : integer;
process P; begin while y = 0 do < x := (x + y) mod 3 > end
