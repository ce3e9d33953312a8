// A triple with no statement but `null` ends at its blank line like any other.
// $ cobegin prove separate_triples.pas
//     line 4 is true ... line 6 is true
{ V } null { a < b ∨ b ≤ a }

{ F } a := 1 { a = 2 }
