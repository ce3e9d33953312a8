var i, x : integer;
    idle : semaphore; //~ warning semaphore-without-value
    s : semaphore := 1;

monitor Continues : SC;
  var n : integer; c, lonely : condition;
  procedure a(); begin if n = 0 then c.wait(); c.signal() end //~ warning wait-under-if
  procedure b(); begin while n = 0 do lonely.wait() end //~ warning never-signalled
  procedure d(); begin while n = 0 do null end //~ warning spin-in-monitor
  procedure e(); begin sem_wait(s) end //~ warning semaphore-in-monitor
  procedure fine(); begin while n = 0 do if n < 0 then c.wait(); while n > 0 do n := n - 1 end
end

monitor Exits : SS;
  var n : integer; c : condition;
  procedure a(); begin c.signal(); n := 1 end //~ warning code-after-signal
  procedure fine(); begin if n = 0 then c.signal() else n := 1 end
end

function TAS(var b : boolean) : boolean; begin result := b; b := true end //~ warning own-test-and-set
procedure stop(); begin quit end //~ warning partial-quit
function forgetful() : integer; begin x := 1 end //~ warning no-result

process Many[id : 1..2]; begin for i := 1 to 2 do x := x+1 mod 3 end //~ warning shared-counter, warning mod-precedence
process Alone; begin critical_section end //~ warning lonely-section
process Unused(k : integer); begin end //~ warning never-started

begin
  cobegin for k := 1 to 2 do Work(k) coend; //~ warning sequential-for
  while true do Work(0); //~ warning main-holds-up-processes
end.
