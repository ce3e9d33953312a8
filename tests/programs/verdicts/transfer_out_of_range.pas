// The 41st number does not fit the variable that an i_receive fills, although nothing ever reads that variable.
//
// $ cobegin verify transfer_out_of_range.pas --json    # exit 1
//     "error-freedom":"violated"
// $ cobegin run transfer_out_of_range.pas    # exit 1
var board : 0..40;
    seconds : integer;

process Dispenser;
var number : integer;
begin
  while true do begin
    number := number + 1;
    s_send(number, Display);
  end
end

process Display;
var update : handle;
begin
  while true do begin
    i_receive(board, Dispenser, update);
    wait_recv(update);
  end
end

process Clock;
begin
  while true do seconds := seconds + 1;
end
