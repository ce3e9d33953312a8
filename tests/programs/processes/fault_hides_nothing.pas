// P fails right after its write. Q can still see that write first.
// $ cobegin verify fault_hides_nothing.pas    # exit 1
//     An assertion or an invariant can fail
//     A run-time error can happen
var x : integer;
process P; var zero : integer; begin x := 1; zero := 1 div zero end
process Q; begin assert(x = 0) end
