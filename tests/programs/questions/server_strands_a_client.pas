// $ cobegin verify server_strands_a_client.pas    # exit 1
//     The program can deadlock
//     ! --server
// $ cobegin run server_strands_a_client.pas    # exit 1
//     deadlock
server process Desk;
var question : integer;
begin
  while true do begin
    receive(question, Caller);
    if question = 1 then send(question, Caller);
  end
end

process Caller;
var answer : integer;
begin
  for k := 1 to 2 do begin send(k, Desk); receive(answer, Desk) end
end
