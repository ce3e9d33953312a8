// Each assertion allows for the other deposit, so neither branch interferes with the other.
// $ cobegin prove two_deposits.pas
//     is true, and proved
{ balance = 0 }
cobegin
  { balance = 0 ∨ balance = 20 } < balance := balance + 10 > { balance = 10 ∨ balance = 30 }
||
  { balance = 0 ∨ balance = 10 } < balance := balance + 20 > { balance = 20 ∨ balance = 30 }
coend
{ balance = 30 }
