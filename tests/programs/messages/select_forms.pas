// $ cobegin verify select_forms.pas --output
//     in 2 ways
//     prints a / else / 1 / 2 / 30
//     prints b / else / 1 / 2 / 30
process Client[i : 1..3]; begin receive(go, Server); s_send(i, Server) end
process Server;
var v : integer;
begin
  select
    when true do print("a");
    when true do print("b");
    when false do print("c");
  end select
  select
    when receive(v, Client[1]) do
      if v > 0 then print("early");
    else print("else");
  end;
  select when false receive(v, Client[1]) do print("closed") end;
  send(go, Client[1]);
  receive(v, Client[1..3]);
  print(v);
  send(go, Client[2]);
  select
    for i := 1 to 3 do when i > 1, Receive(&v, Client[i]) do
      print(i);
    end
    when false do
      null;
    end
  end select
  send(go, Client[3]);
  select for i := 2 to v + 1 when receive(v, Client[i]) do begin print(10 * v) end end
end
