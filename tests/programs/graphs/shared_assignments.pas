// $ cobegin graph shared_assignments.pas --json
//     {"nodes":["x := 1","y := x","Log(x)","print(y)","Log(x)#2"],"edges":[["x := 1","y := x"],["x := 1","Log(x)"],["y := x","print(y)"],["Log(x)","print(y)"],["print(y)","Log(x)#2"]],"series_parallel":true
// $ cobegin graph shared_assignments.pas --format dot
//     n0 [label="x := 1"]
//     n0 -> n1
// $ cobegin graph shared_assignments.pas --format mermaid
//     flowchart TD
//     n2["Log#40;x#41;"]
var x, y : integer;
begin x := 1; cobegin y := x; Log(x) coend; print(y); Log(x) end.
