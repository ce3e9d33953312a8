var x : integer;
    x : boolean;
begin end.
