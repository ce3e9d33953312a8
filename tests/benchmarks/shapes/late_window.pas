// The flag is up for one step, after 200 others.
var work : integer; open : boolean;
process Worker; begin for k := 1 to 100 do work := work + 1; open := true; open := false end
process Observer; begin assert(not open) end
