monitor Archive;
  var reading : integer;
      writing : boolean;
      to_read, to_write : condition;

  procedure start_read();
  begin
    if writing or to_write.queue() then to_read.wait();
    reading := reading + 1;
    to_read.signal();
  end

  procedure end_read();
  begin
    reading := reading - 1;
    if reading = 0 then to_write.signal();
  end

  procedure start_write();
  begin
    if writing or reading > 0 then to_write.wait();
    writing := true;
  end

  procedure end_write();
  begin
    writing := false;
    if to_read.queue() then to_read.signal() else to_write.signal();
  end
end
