var a : array of integer;
begin end.
