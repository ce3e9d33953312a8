// $ cobegin verify undefined_choices.pas --output
//     The program can finish in 4 ways
var seen : array[1..3] of boolean;
procedure mark(k : integer); begin seen[k] := true end
begin if Wanted() then mark(Pick()) end.
