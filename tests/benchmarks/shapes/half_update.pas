// The checker must look while some setter is half-way, and before any has finished.
var a, b : integer;
process Setter[id : 1..50]; begin a := 1; b := -1 end
process Checker; begin if not (a = 0 and b = 0 or a = 1 and b = -1) then assert(false) end
