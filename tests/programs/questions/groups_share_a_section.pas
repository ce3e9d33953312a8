// $ cobegin verify groups_share_a_section.pas
//     mutual exclusion holds
// $ cobegin verify groups_share_a_section.pas -D room=1    # exit 1
//     Mutual exclusion can be violated
// $ cobegin verify groups_share_a_section.pas -D kinds=2    # exit 1
//     Mutual exclusion can be violated
// $ cobegin race groups_share_a_section.pas -D kinds=2 --seed 1    # exit 1
const room = 2; kinds = 1;
var places : semaphore := 2;

process Bather[i : 1..3];
begin
  sem_wait(places);
  group_section(i mod kinds, room);
  sem_signal(places);
end
