procedure take(var v : integer); begin v := 1 end
begin
  take(3);
end.
