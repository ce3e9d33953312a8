// $ cobegin run lock_never_released.pas    # exit 1
//     deadlock
//     busy-waits on `test_and_set(taken)`
var taken : boolean;
process P[i : 1..3]; begin while test_and_set(taken) do null; critical_section end
