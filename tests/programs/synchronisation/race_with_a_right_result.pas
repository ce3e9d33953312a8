// $ cobegin race race_with_a_right_result.pas --seed 1
//     1 outcome
//     Data race on `x`: two processes can use it at once, at lines 5 and 6.
var x, y : integer; s : semaphore := 1;
process A; begin x := 1; sem_wait(s); y += 1; sem_signal(s) end
process B; begin x := 1; sem_wait(s); y += 1; sem_signal(s) end
