var x : integer;
procedure next(); begin x := x + 1 end
begin
  x := next();
end.
