// $ cobegin graph no_single_graph.pas -D kind=1    # exit 1
//     its actions differ from one execution to another
// $ cobegin graph no_single_graph.pas -D kind=2    # exit 3
//     it never ends
// $ cobegin graph no_single_graph.pas -D kind=3    # exit 1
//     some of its executions fail
var x : integer; s : semaphore := 0;
begin
  case kind of
    1 : cobegin x := 1; if x = 0 then A coend;
    2 : while true do A;
    3 : sem_wait(s);
  end
end.
