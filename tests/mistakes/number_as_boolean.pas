var done : boolean;
begin
  done := 1;
end.
