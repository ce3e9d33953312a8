// $ cobegin prove holes.pas
//     weakest precondition ... { n > 2 }
//     weakest precondition ... { h * w = 12 }
//     weakest precondition ... { false }
//     strongest postcondition ... t = 7
{ ? } m := 3 * n { m > 7 }

{ ? } area := w * h { area = 12 }

{ ? } even := 2 * n { even = 9 }

{ t = 3 } t := 2 * t + 1 { ? }
