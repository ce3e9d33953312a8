// $ cobegin run any_type.pas
//     | (x: 1, y: 2) (7, 8) 3.0 true hello
//     1 message from Sender to Receiver was never received
type point = record x, y : integer end;
process Sender;
var p : point := (1, 2); a : array[1..2] of integer := (7, 8);
begin
  Send(p, Receiver); p.x := 0;
  send(a, Receiver); send(3, Receiver); send(true, Receiver); send("hello", Receiver); send(0, Receiver);
end
process Receiver;
var p : point; a : array[1..2] of integer; r : real; b : boolean; s : string;
begin
  Receive(&p, Sender); receive(a, Sender); receive(r, Sender); receive(b, Sender); receive(s, Sender);
  print(p, a, r, b, " ", s);
end
