// A strong signal goes to the waiter. A weak one can be taken back by the signaller.
// $ cobegin verify weak_semaphores.pas --semaphores weak    # exit 1
//     A process can starve
//     Overtaking: unbounded
// $ cobegin verify weak_semaphores.pas
//     Overtaking: at most 1
var s : semaphore := 1;
process P[i : 1..2]; begin while true do begin sem_wait(s); critical_section; sem_signal(s) end end
