// $ cobegin prove interference.pas    # exit 1
//     is true, but
//     error[interference]
{ x = 0 }
cobegin
  { x = 0 } < x := x + 1 > { x ≥ 1 }
||
  { V } < x := x + 5 > { x ≥ 5 ∨ x < 5 }
coend
{ x ≥ 1 }
