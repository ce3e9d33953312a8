var r : real;
begin
  r := 2,5;
end.
