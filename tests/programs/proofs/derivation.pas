// $ cobegin prove derivation.pas --steps
//     x + 1 > 1
// $ cobegin prove derivation.pas --emit smt2
//     (check-sat)
{ x > 0 } y := x + 1 { y > 1 }
