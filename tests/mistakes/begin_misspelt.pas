procedure p();
begni
  print(1);
end;
begin p() end.
