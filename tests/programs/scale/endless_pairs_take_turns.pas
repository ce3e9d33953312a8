// No pair may be put off for ever, or the last one's starvation would be missed.
//
// $ cobegin verify endless_pairs_take_turns.pas --max-states 10000
// $ cobegin verify endless_pairs_take_turns.pas --max-states 10000 -D forgetful=8    # exit 1
//     A process can starve
// Too heavy to compare the engines
const forgetful = 0;
var vacant : array[1..8] of semaphore := 1;
    filled : array[1..8] of semaphore := 0;

process Giver[i : 1..8];
begin
  while true do begin sem_wait(vacant[i]); sem_signal(filled[i]) end
end

process Taker[i : 1..8];
begin
  while true do begin sem_wait(filled[i]); if i <> forgetful then sem_signal(vacant[i]) end
end
