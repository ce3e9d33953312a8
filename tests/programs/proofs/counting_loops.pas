// A `for` means what it does in a program.
// $ cobegin prove counting_loops.pas    # exit 1
//     line 4 is true ... line 6 is true ... line 8 is true ... line 10 is false
{ V } for i := 1 to 3 do s := i; { i = 3 }

{ i = 7 } for i := 1 to 0 do s := i; { i = 7 }

{ x = 0 } cobegin for i := 1 to 2 do < x := x + 1 > || for i := 1 to 2 do < x := x + 1 > coend { x = 4 }

{ V } for i := 1 to 3 do s := i; { i = 4 }
