// An SU monitor by hand, here guarding one box. The signaller waits on `urgent`, which is served before
// `entry`, so a woken process finds the box just as the signaller left it.
//
// $ cobegin verify monitor_from_semaphores.pas
//     in all ... states: assertions and invariants ... no deadlock
type line = record gate : semaphore; waiting : integer end;
var entry : semaphore := 1;
    urgent, emptied, filled : line := (0, 0);
    has_item : boolean;

procedure leave();
begin
  if urgent.waiting > 0 then sem_signal(urgent.gate) else sem_signal(entry);
end

procedure wait_in(var c : line);
begin
  c.waiting := c.waiting + 1;
  leave();
  sem_wait(c.gate);
  c.waiting := c.waiting - 1;
end

procedure wake_from(var c : line);
begin
  if c.waiting > 0 then begin
    urgent.waiting := urgent.waiting + 1;
    sem_signal(c.gate);
    sem_wait(urgent.gate);
    urgent.waiting := urgent.waiting - 1;
  end
end

process Putter[id : 1..2];
begin
  sem_wait(entry);
  if has_item then wait_in(emptied);
  assert(not has_item);
  has_item := true;
  wake_from(filled);
  leave();
end

process Taker[id : 1..2];
begin
  sem_wait(entry);
  if not has_item then wait_in(filled);
  assert(has_item);
  has_item := false;
  wake_from(emptied);
  leave();
end
