// $ cobegin run surplus_ends.pas
//     | 1 1 2 2 done
monitor M;
  var n : integer; c : condition;
  procedure p();
  begin
    if n < 0 then
      c.wait();
      n := n - 1; //~ warning update-only-after-wait
    end
    c.signal();
  end
end
begin
  for i := 1 to 2 do
    write(i, ' ');
    write(i, ' ');
  end
  M.p();
  writeln('done');
end
