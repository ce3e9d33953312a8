procedure insertar(v : integer); begin print(v) end
begin
  insetar(1);
end.
