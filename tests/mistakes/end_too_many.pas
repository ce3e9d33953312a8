var x : integer;
procedure p();
begin
  x := 1;
  end;
  x := 2;
end;
begin p() end.
