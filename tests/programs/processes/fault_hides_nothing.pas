// P fails right after its write. Q can still see that write first.
// $ cobegin verify fault_hides_nothing.pas    # exit 1
//     Assertions and invariants violated
//     No run-time error violated
var x : integer;
process P; var zero : integer; begin x := 1; zero := 1 div zero end
process Q; begin assert(x = 0) end
