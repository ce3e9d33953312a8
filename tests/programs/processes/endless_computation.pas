// Too heavy to compare the engines on.
// $ cobegin verify endless_computation.pas    # exit 3
//     There is no verdict
//     computes for too long
// $ cobegin race endless_computation.pas --runs 50
//     still running when cut
process P; var k : integer; begin while k <> 1 do k := 2 - k end
