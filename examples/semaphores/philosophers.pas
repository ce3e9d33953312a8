// Each takes the left fork and then the right. If all take the left one, nobody eats again.
// With -D careful=true the last one takes them the other way round.
//
// $ cobegin race philosophers.pas --seed 1    # exit 1
//     deadlock
// $ cobegin verify philosophers.pas -D careful=true
//     in all ... states: ... no deadlock, no starvation
const n = 5;
      careful = false;
var forks : array[0..n-1] of semaphore := 1;

process Philosopher[i : 0..n-1];
var first, second : integer;
begin
  first := i;
  second := (i + 1) mod n;
  if careful and second < first then swap(first, second);
  while true do begin
    Think(i);
    sem_wait(forks[first]);
    sem_wait(forks[second]);
    Eat(i);
    sem_signal(forks[second]);
    sem_signal(forks[first]);
  end
end
