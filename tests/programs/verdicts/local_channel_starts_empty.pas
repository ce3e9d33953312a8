// Each call has a new, empty channel, so the second auction cannot see the bid that the first left unread.
//
// $ cobegin verify local_channel_starts_empty.pas --json
//     "outcomes":[{"status":"finished" ... "first":10 ... "second":50 ... }],"counterexamples"
var first, second : integer;

procedure auction(bid : integer; var winner : integer);
var bids : channel of integer;
begin
  send(bid, bids);
  send(bid + 1, bids);
  receive(winner, bids);
end

begin
  auction(10, first);
  auction(50, second);
end
