var x : integer;
begin
  while x < 3 do begin
    x := x + 1;
    if x = 2 then begin
      print(x);
    print("turn");
  end;
end.
