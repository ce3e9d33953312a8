// One monitor with three policies. Whichever side is preferred can starve the other; taking turns starves nobody.
//
// $ cobegin verify readers_and_writers.pas -D prefer=1    # exit 1
//     Writer[...] may wait for ever
//     in all ... states: ... mutual exclusion
// $ cobegin verify readers_and_writers.pas -D prefer=2    # exit 1
//     Reader[...] may wait for ever
// $ cobegin verify readers_and_writers.pas -D prefer=0
//     mutual exclusion holds
//     in all ... states: ... no starvation
const nobody = 0; the_readers = 1; the_writers = 2;

monitor Archive;
  var readers : integer;
      writing : boolean;
      to_read, to_write : condition;
  invariant writing -> readers = 0;

  procedure start_reading();
  begin
    if writing or prefer <> the_readers and to_write.queue() then to_read.wait();
    readers := readers + 1;
    to_read.signal();
  end

  procedure stop_reading();
  begin
    readers := readers - 1;
    if readers = 0 then to_write.signal();
  end

  procedure start_writing();
  begin
    if writing or readers > 0 then to_write.wait();
    writing := true;
  end

  procedure stop_writing();
  begin
    writing := false;
    if to_read.empty() or prefer = the_writers and to_write.queue() then to_write.signal()
    else to_read.signal();
  end
end

process Reader[id : 1..2];
begin
  while true do begin Archive.start_reading(); reading_section; Archive.stop_reading() end
end

process Writer[id : 1..2];
begin
  while true do begin Archive.start_writing(); writing_section; Archive.stop_writing() end
end
