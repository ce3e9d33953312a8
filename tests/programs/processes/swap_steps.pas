// A swap of two variables is one step, and one of two array elements is four.
// $ cobegin verify swap_steps.pas --interleavings
//     Interleavings: 5.
var x, y : integer; a : array[1..2] of integer;
begin cobegin swap(x, y); swap(a[1], a[2]) coend end.
