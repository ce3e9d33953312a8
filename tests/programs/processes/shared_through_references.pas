// $ cobegin verify shared_through_references.pas --output
//     The program can finish in 2 ways
// $ cobegin race shared_through_references.pas --seed 1
//     Data race on `own`
procedure bump(var v : integer); begin v := v + 1 end
procedure both(var v : integer); begin cobegin bump(v); bump(v) coend end
process P; var own : integer; begin both(own); print(own) end
