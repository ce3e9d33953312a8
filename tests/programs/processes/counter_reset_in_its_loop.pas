// This `for` never ends, so Q can wait for ever.
// $ cobegin verify counter_reset_in_its_loop.pas    # exit 1
//     A process can starve
var i : integer; done : semaphore := 0;
procedure reset(); begin i := 0 end
process P; begin for i := 1 to 2 do reset(); sem_signal(done) end
process Q; begin sem_wait(done) end
