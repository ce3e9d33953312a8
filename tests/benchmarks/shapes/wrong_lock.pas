// One process guards the variable with another lock than the rest do.
var value : integer; right, wrong : semaphore := 1;
process Careful;
var before : integer;
begin
  sem_wait(right); before := value; value := value + 1; assert(value = before + 1); sem_signal(right);
end
process Careless[id : 1..7]; begin sem_wait(wrong); value := value + 1; sem_signal(wrong) end
