procedure put(v : integer); begin print(v) end
begin
  put();
end.
