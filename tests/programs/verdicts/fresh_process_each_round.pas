// Every round starts two new visitors, and each either gets the booth or leaves at once, so nobody starves.
//
// $ cobegin verify fresh_process_each_round.pas --json
//     "mutual-exclusion":"holds"
//     "progress":"holds"
//     "starvation-freedom":"holds"
var booth : semaphore := 1;

process Visitor[i : 1..2];
begin
  if random(0, 1) = 1 then begin
    sem_wait(booth);
    critical_section;
    sem_signal(booth);
  end
end

begin
  while true do begin
    cobegin Visitor coend;
  end
end
