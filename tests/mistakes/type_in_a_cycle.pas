type node = record value : integer; next : node end;
begin end.
