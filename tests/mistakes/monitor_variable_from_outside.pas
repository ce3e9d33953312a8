monitor Counter;
  var count : integer;
  procedure add(); begin count := count + 1 end
end
process P; begin count := 0 end
