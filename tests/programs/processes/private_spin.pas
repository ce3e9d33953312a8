// $ cobegin verify private_spin.pas    # exit 1
//     No deadlock violated
// $ cobegin run private_spin.pas    # exit 1
//     deadlock
process P; var own : integer; begin while own = 0 do null end
