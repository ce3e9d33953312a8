// Too heavy to compare the engines on.
// $ cobegin race long_run_is_not_cut.pas --threads --runs 2
//     ! still running
// $ cobegin race long_run_is_not_cut.pas --runs 4
//     ! still running
// $ cobegin race long_run_is_not_cut.pas --runs 4 --steps 100
//     the limit is 100 steps
var x : array[1..2] of integer;
process P[i : 1..2]; begin while x[i] < 200000 do x[i] := x[i] + 1 end
