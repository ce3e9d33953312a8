// Too heavy to compare the engines on.
// $ cobegin run a_thousand.pas
//     | passed = 1000
// $ cobegin race a_thousand.pas --runs 4
//     passed = 1000
var passed : integer;
    gate : array[1..1001] of semaphore := 0;
process P[i : 1..1000]; begin sem_wait(gate[i]); passed += 1; sem_signal(gate[i + 1]) end
begin sem_signal(gate[1]) end.
