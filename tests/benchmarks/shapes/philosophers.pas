// All twelve must hold their left fork at once.
var forks : array[0..11] of semaphore := 1;
process Philosopher[i : 0..11];
begin
  sem_wait(forks[i]); sem_wait(forks[(i + 1) mod 12]);
  sem_signal(forks[(i + 1) mod 12]); sem_signal(forks[i]);
end
