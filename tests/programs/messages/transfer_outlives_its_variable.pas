// $ cobegin run transfer_outlives_its_variable.pas
//     | 4
procedure post(); var v : integer := 4; begin i_send(v, B) end
procedure scribble(); var junk : array[1..9] of integer := 9; begin junk[1] := junk[2] end
process A; begin post(); scribble(); send(0, B) end
process B; var v : integer; begin receive(v, A); print(v); receive(v, A) end
