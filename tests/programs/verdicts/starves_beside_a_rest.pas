// $ cobegin verify starves_beside_a_rest.pas --json --no-reductions    # exit 1
//     "starvation-freedom":"violated"
// $ cobegin verify starves_beside_a_rest.pas --json    # exit 1
//     "starvation-freedom":"violated"
var baton : semaphore := 0;

process Sleeper;
begin
  remainder_section;
  sem_signal(baton);
end

process Runner;
begin
  sem_wait(baton);
end
