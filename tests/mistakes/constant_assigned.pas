const n = 3;
begin
  n := n + 1;
end.
