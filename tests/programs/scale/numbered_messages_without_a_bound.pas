// $ cobegin verify numbered_messages_without_a_bound.pas    # exit 3
//     there is no fault with up to 128 messages waiting
// Too heavy to compare the engines
process Press;
var issue : integer;
begin
  while true do begin issue := issue + 1; send(issue, Reader) end
end

process Reader;
var issue, last : integer;
begin
  while true do begin receive(issue, Press); assert(issue = last + 1); last := issue end
end
