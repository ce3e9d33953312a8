// n processes each add 1 a number of times. Nearly every interleaving gives a state of its own.
var x : integer;
process Adder[id : 1..n]; begin for k := 1 to rounds do x := x + 1 end
