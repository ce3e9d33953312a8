begin
  cobegin
    A;
    B;
  print("done");
end.
