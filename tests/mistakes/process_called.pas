process P; begin print(1) end
begin
  P();
end.
