// $ cobegin verify private_spin.pas    # exit 1
//     The program can deadlock
// $ cobegin run private_spin.pas    # exit 1
//     deadlock
process P; var own : integer; begin while own = 0 do null end
