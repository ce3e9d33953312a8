// $ cobegin prove nothing_is_dropped.pas    # exit 1
//     this is taken as a comment ... does not check the indices
//     line 5 is false
//     line 7 ... [variant] ... line 9 ... error[variant]
{ y = 0 } print(1 div y) { V }

{ x = 1 } cobegin { variant: x } { x > 0 } while x > 0 do x := x + 1 || y := 1 coend { V }

{ V } { variant y } { V } while x > 0 do x := x - 1; { V }

{ x = 3 } x := x + 3; { x is prime } x := 0 { x = 0 }

var a : array[1..3] of integer;
{ V } a[7] := 1 { a[7] = 1 }
