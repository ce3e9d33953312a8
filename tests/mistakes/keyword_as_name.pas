var end : integer;
begin end.
