// $ cobegin verify two_senders_fill_a_queue.pas    # exit 3
//     there is no fault with up to ... messages waiting
// Too heavy to compare the engines
var line : channel of integer;

process Bell[i : 1..2];
begin
  while true do send(1, line);
end

process Porter;
var ring : integer;
begin
  while true do receive(ring, line);
end
