// $ cobegin verify templates.pas
//     in all ... states: ... mutual exclusion
//     Overtaking: at most 1
var quiere : array[0..n-1] of boolean; turno : 0..1;
Pi: var otro : integer;
    repeat
      otro := j;
      quiere[i] := true; turno := otro;
      while quiere[j] and turno = j do no-operación;
      SECCIÓN CRÍTICA
      quiere[i] := false;
      SECCIÓN RESIDUAL
    until false;
Reloj: repeat Tic until false;
