// $ cobegin prove refusals.pas    # exit 2
//     leaves its range alone ... no other branch to change `n` ... one spelling for ... only one variant
{ i = 3 } for i := 1 to i do s := s + 1; { F }

{ n = 2 } cobegin for k := 1 to n do s := s + 1 || n := 0 coend { V }

{ V } total := 1; Total := 2 { total = 1 }

{ V } { variant: y } { variant: x } while x > 0 do x := x - 1; { V }
