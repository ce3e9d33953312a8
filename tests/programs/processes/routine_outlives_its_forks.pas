// $ cobegin verify routine_outlives_its_forks.pas --output
//     The program can finish in 1 way
//     prints 1 / back
procedure show(var v : integer); begin print(v) end
procedure spawn(); var own : integer := 1; begin fork show(own) end
begin spawn(); print("back") end.
