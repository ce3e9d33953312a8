// $ cobegin verify polling_a_monitor_for_ever.pas    # exit 1
//     The program can deadlock
// $ cobegin race polling_a_monitor_for_ever.pas --runs 20    # exit 1
//     deadlock
//     ! still running
monitor M; var ready : boolean; function ask() : boolean; begin result := ready end end
process P[i : 1..3]; begin while not M.ask() do null end
