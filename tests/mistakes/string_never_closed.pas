begin
  print("hello);
end.
