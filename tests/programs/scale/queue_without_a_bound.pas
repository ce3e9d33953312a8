// $ cobegin verify queue_without_a_bound.pas    # exit 3
//     there is no fault with up to 1024 messages waiting
//     This keeps growing: the queue of messages from Bell to Porter
// Too heavy to compare the engines
process Bell;
begin
  while true do send(1, Porter);
end

process Porter;
var ring : integer;
begin
  while true do receive(ring, Bell);
end
