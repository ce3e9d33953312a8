// The buoy tests again and again for a message that the shore does not send.
//
// $ cobegin verify run_polls_a_transfer.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run run_polls_a_transfer.pas    # exit 1
//     deadlock
process Buoy;
var depth : integer;
    request : handle;
begin
  i_receive(depth, Shore, request);
  while not test_recv(request) do null;
end

process Shore;
var stormy : boolean;
begin
  if stormy then send(12, Buoy);
end
