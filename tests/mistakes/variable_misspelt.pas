var total : integer;
begin
  totl := 1;
  print(totl);
end.
