// There is one key. Swap your empty hand with the hook until you hold it.
//
// $ cobegin verify swap.pas    # exit 1
//     A process can starve
//     in all ... states: ... mutual exclusion, progress
var hook : boolean := true;

process P[i : 1..3];
var hand : boolean;
begin
  while true do begin
    repeat swap(hook, hand) until hand;
    critical_section;
    swap(hook, hand);
    remainder_section;
  end
end
